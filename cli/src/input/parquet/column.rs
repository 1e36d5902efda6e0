//! From one column of Parquet to cells.

use std::sync::Arc;

use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::ColumnReader::{self, *};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::{AsBytes, DataType};
use parquet::file::reader::RowGroupReader;
use parquet::record::Field;
use parquet::record::reader::{ReaderIter, TreeBuilder};
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor, Type, TypePtr};
use serde_json::{Value, json};

use crate::input::cell::{Cell, Cells};
use crate::input::number;
use crate::input::source::expands_hugely;
use crate::report::Result;

/// The bytes of a value that do not count as expansion, as a table may be wide and its numbers all alike.
const SHORT_VALUE: usize = 16;

pub enum Source {
    /// A column with one value in each row, by its number. The members of a struct are such columns.
    Flat(usize),
    /// A field with lists or maps in it, which is read as JSON; for a geometry, with the name of its type.
    Nested(TypePtr, Option<String>),
}

pub enum Reader {
    Flat(ColumnDescPtr, Box<ColumnReader>),
    Nested(ReaderIter, Option<String>),
}

impl Source {
    /// Every column with its name. `geometries` has GeoParquet's descriptions.
    pub fn all(schema: &SchemaDescriptor, geometries: &Value) -> Vec<(String, Self)> {
        let leaves: Vec<usize> = (0..schema.num_columns()).collect();
        let mut sources = Vec::new();
        for leaves in leaves.chunk_by(|&a, &b| schema.get_column_root_idx(a) == schema.get_column_root_idx(b))
        {
            let field = schema.get_column_root_ptr(leaves[0]);
            let kind =
                geometries[field.name()]["encoding"].as_str().filter(|_| field.is_group()).map(String::from);
            if kind.is_some() || leaves.iter().any(|&leaf| schema.column(leaf).max_rep_level() > 0) {
                sources.push((field.name().into(), Self::Nested(field, kind)));
            } else {
                sources.extend(
                    leaves.iter().map(|&leaf| (schema.column(leaf).path().string(), Self::Flat(leaf))),
                );
            }
        }
        sources
    }

    pub fn logical_type(&self, schema: &SchemaDescriptor) -> Option<LogicalType> {
        let Self::Flat(leaf) = self else { return None };
        schema.column(*leaf).logical_type_ref().cloned()
    }

    pub fn open(&self, group: &dyn RowGroupReader) -> Result<Reader> {
        match self {
            &Self::Flat(leaf) => Ok(Reader::Flat(
                group.metadata().column(leaf).column_descr_ptr(),
                Box::new(group.get_column_reader(leaf)?),
            )),
            Self::Nested(field, kind) => {
                let root = Type::group_type_builder("").with_fields(vec![field.clone()]).build()?;
                let schema = Arc::new(SchemaDescriptor::new(Arc::new(root)));
                Ok(Reader::Nested(TreeBuilder::new().as_iter(schema, group)?, kind.clone()))
            }
        }
    }
}

impl Reader {
    /// Skips some rows, and adds the cells of the next `count`. Their bytes are taken from `budget`.
    pub fn read(&mut self, skipped: usize, count: usize, cells: &mut Cells, budget: &mut u64) -> Result<()> {
        let (column, reader) = match self {
            Self::Flat(column, reader) => (&*column, &mut **reader),
            Self::Nested(rows, kind) => {
                for row in rows.skip(skipped).take(count) {
                    let field = row?.into_columns().pop().map_or(Field::Null, |(_, field)| field);
                    let json = match (to_json(&field, kind.is_some()), &kind) {
                        (value @ Value::Null, _) | (value, None) => value.to_string(),
                        (value, Some(kind)) => json!({"type": kind, "coordinates": value}).to_string(),
                    };
                    spend(budget, json.len())?;
                    cells.push(Cell::Json(&json));
                }
                return Ok(());
            }
        };
        let batch = Batch { column, skipped, count, cells, budget };
        let is_text = matches!(
            column.converted_type(),
            ConvertedType::UTF8 | ConvertedType::ENUM | ConvertedType::JSON
        );
        let of_bytes = |bytes| Ok(Field::convert_byte_array(column, bytes)?);
        match (reader, column.logical_type_ref()) {
            // The two usual types take the short way.
            (DoubleColumnReader(reader), _) => {
                batch.read(reader, |cells, value| put(cells, Cell::Number(value)))
            }
            (ByteArrayColumnReader(reader), _) if is_text => {
                batch.read(reader, |cells, bytes| put(cells, Cell::Text(bytes.as_utf8()?)))
            }
            // The library's own conversion would lose nanoseconds, and whether there is a zone.
            (Int64ColumnReader(reader), Some(LogicalType::Timestamp(kind))) => {
                let zone = if kind.is_adjusted_to_u_t_c { "Z" } else { "" };
                batch.convert(reader, |ticks| Ok(Field::Str(timestamp(ticks, &kind.unit) + zone)))
            }
            (Int64ColumnReader(reader), Some(LogicalType::Time(kind))) => {
                batch.convert(reader, |ticks| Ok(Field::Str(clock(ticks, &kind.unit))))
            }
            (FixedLenByteArrayColumnReader(reader), Some(LogicalType::Uuid)) => {
                batch.convert(reader, |bytes| Ok(Field::Str(uuid(bytes.data()))))
            }
            (BoolColumnReader(reader), _) => batch.convert(reader, |value| Ok(Field::Bool(value))),
            (FloatColumnReader(reader), _) => {
                batch.convert(reader, |value| Ok(Field::Double(widened(value))))
            }
            (Int32ColumnReader(reader), _) => {
                batch.convert(reader, |int| Ok(Field::convert_int32(column, int)))
            }
            (Int64ColumnReader(reader), _) => {
                batch.convert(reader, |int| Ok(Field::convert_int64(column, int)))
            }
            (Int96ColumnReader(reader), _) => {
                batch.convert(reader, |time| Ok(Field::TimestampMicros(time.to_micros())))
            }
            (ByteArrayColumnReader(reader), _) => batch.convert(reader, of_bytes),
            (FixedLenByteArrayColumnReader(reader), _) => {
                batch.convert(reader, |bytes| of_bytes(bytes.into()))
            }
        }
    }
}

struct Batch<'a> {
    column: &'a ColumnDescPtr,
    skipped: usize,
    count: usize,
    cells: &'a mut Cells,
    budget: &'a mut u64,
}

impl Batch<'_> {
    fn convert<T: DataType>(
        self,
        reader: &mut ColumnReaderImpl<T>,
        to: impl Fn(T::T) -> Result<Field>,
    ) -> Result<()> {
        self.read(reader, |cells, value| to(value).map(|field| put_field(cells, &field)))
    }

    /// Parquet stores only the values that are there, and for each row a level that is highest if it has one.
    fn read<T: DataType>(
        self,
        reader: &mut ColumnReaderImpl<T>,
        put: impl Fn(&mut Cells, T::T) -> Result<()>,
    ) -> Result<()> {
        let (mut levels, mut values, highest) =
            (Vec::new(), Vec::with_capacity(self.count), self.column.max_def_level());
        reader.skip_records(self.skipped)?;
        let (rows, ..) = reader.read_records(self.count, Some(&mut levels), None, &mut values)?;
        // A dictionary stores a long text once, and the footer does not tell how often it is used.
        spend(
            self.budget,
            values.iter().map(|value| value.as_bytes().len().saturating_sub(SHORT_VALUE)).sum(),
        )?;
        levels.resize(rows, highest);
        let mut values = values.into_iter();
        for level in levels {
            match (level == highest).then(|| values.next()).flatten() {
                Some(value) => put(self.cells, value)?,
                None => self.cells.push(Cell::NULL),
            }
        }
        Ok(())
    }
}

fn spend(budget: &mut u64, bytes: usize) -> Result<()> {
    budget.checked_sub(bytes as u64).map(|left| *budget = left).ok_or_else(expands_hugely)
}

/// By way of the shortest digits, so that a single-precision 0.1 is 0.1.
fn widened(single: f32) -> f64 {
    number::plain(zmij::Buffer::new().format(single)).unwrap_or(single.into())
}

#[inline]
fn put(cells: &mut Cells, cell: Cell) -> Result<()> {
    cells.push(cell);
    Ok(())
}

fn put_field(cells: &mut Cells, field: &Field) {
    match field {
        &Field::Double(number) => cells.push(Cell::Number(number)),
        Field::Bytes(bytes) => cells.push(Cell::Bytes(bytes.data())),
        Field::Decimal(_) => cells.push(Cell::Json(field.to_string().trim_end_matches('.'))),
        _ => match to_json(field, false) {
            Value::Number(number) => match number.as_i128() {
                Some(integer) => cells.push_integer(integer),
                None => cells.push(Cell::Number(number.as_f64().unwrap_or(f64::NAN))),
            },
            Value::String(text) => cells.push(Cell::Text(&text)),
            other => cells.push(Cell::Json(&other.to_string())),
        },
    }
}

fn uuid(bytes: &[u8]) -> String {
    [0..4, 4..6, 6..8, 8..10, 10..16].map(|group| hex::encode(bytes.get(group).unwrap_or(&[]))).join("-")
}

/// In a geometry, a struct is a position: the list of its x, y and z.
fn to_json(field: &Field, is_geometry: bool) -> Value {
    let inner = |field| to_json(field, is_geometry);
    match field {
        Field::Null => Value::Null,
        Field::Bool(value) => json!(value),
        Field::Byte(integer) => json!(integer),
        Field::Short(integer) => json!(integer),
        Field::Int(integer) => json!(integer),
        Field::Long(integer) => json!(integer),
        Field::UByte(integer) => json!(integer),
        Field::UShort(integer) => json!(integer),
        Field::UInt(integer) => json!(integer),
        Field::ULong(integer) => json!(integer),
        Field::Double(number) => json!(number),
        Field::Float(_) | Field::Float16(_) | Field::Decimal(_) => json!(number::plain(&field.to_string())),
        Field::Str(text) => json!(text),
        Field::Bytes(bytes) => json!(hex::encode_upper(bytes.data())),
        Field::Date(_) | Field::TimeMillis(_) | Field::TimeMicros(_) => json!(field.to_string()),
        Field::TimestampMillis(ticks) => json!(timestamp(*ticks, &TimeUnit::MILLIS) + "Z"),
        Field::TimestampMicros(ticks) => json!(timestamp(*ticks, &TimeUnit::MICROS) + "Z"),
        Field::Group(row) if is_geometry => {
            let axes = row.get_column_iter().filter(|(name, _)| *name != "m").map(|(_, field)| inner(field));
            axes.filter(|axis| !axis.is_null()).collect()
        }
        Field::Group(row) => {
            row.get_column_iter().map(|(name, field)| (name.clone(), inner(field))).collect()
        }
        Field::ListInternal(list) => list.elements().iter().map(inner).collect(),
        Field::MapInternal(map) => {
            let name = |key: Value| key.as_str().map_or_else(|| key.to_string(), String::from);
            map.entries().iter().map(|(key, field)| (name(inner(key)), inner(field))).collect()
        }
    }
}

fn ticks_per_second(unit: &TimeUnit) -> i64 {
    match unit {
        TimeUnit::MILLIS => 1_000,
        TimeUnit::MICROS => 1_000_000,
        TimeUnit::NANOS => 1_000_000_000,
    }
}

/// As in ISO 8601, without a zone.
fn timestamp(ticks: i64, unit: &TimeUnit) -> String {
    let day = 86_400 * ticks_per_second(unit);
    format!("{}T{}", Field::Date(ticks.div_euclid(day) as i32), clock(ticks.rem_euclid(day), unit))
}

fn clock(ticks: i64, unit: &TimeUnit) -> String {
    let second = ticks_per_second(unit);
    let (seconds, fraction) = (ticks / second, format!(".{:09}", ticks % second * (1_000_000_000 / second)));
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{:02}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
