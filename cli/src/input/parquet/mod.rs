//! Parquet and GeoParquet, read a batch of rows at a time, and only in the columns that are needed.

mod column;
mod footer;

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use parquet::basic::{GeographyType, GeometryType, LogicalType};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use serde_json::Value;

use self::column::{Reader, Source};
use super::cell::Cells;
use super::crs::Crs;
use super::fault::guarded;
use super::layers;
use super::plan::Plan;
use super::request::Request;
use super::rows::Rows;
use super::source::{changed, check_expansion, max_expansion};
use super::table::{Fields, Keyed, Schema, Span, Table};
use crate::report::{Failure, Result, printable};

const BATCH_ROWS: u64 = 1024;
/// About what a row, or an element of a list, takes in memory. A few bytes can stand for any number of equal ones.
const ROW_BYTES: u64 = 64;

pub struct Parquet {
    file: SerializedFileReader<File>,
    schema: Schema,
    sources: Vec<Source>,
    /// The columns that are properties.
    shown: Vec<usize>,
    /// The number of the first row of each row group, and of the row after the last.
    starts: Vec<u64>,
    /// The columns that are being read, and in which row group.
    readers: Vec<(usize, Reader)>,
    group: Option<usize>,
    /// The rows that were read last, and their cells by column.
    batch: Range<u64>,
    cells: Vec<Cells>,
    /// How many bytes of cells one pass over the file may still make, and how many at its start.
    budget: u64,
    limit: u64,
}

pub fn open(path: &Path, request: &Request) -> Result<Box<dyn Table>> {
    layers::refuse_flag(request)?;
    let file = footer::read(File::open(path)?)?;
    let (mut starts, mut bytes) = (vec![0_u64], 0_u64);
    for group in file.metadata().row_groups() {
        starts.push(starts[starts.len() - 1].saturating_add(group.num_rows() as u64));
        for chunk in group.columns() {
            let elements = if chunk.column_descr().max_rep_level() > 0 { chunk.num_values() } else { 0 };
            let elements = elements.saturating_sub(group.num_rows()).max(0) as u64;
            bytes = bytes
                .saturating_add(elements.saturating_mul(ROW_BYTES).max(chunk.uncompressed_size() as u64));
        }
    }
    let count = starts[starts.len() - 1];
    check_expansion(path, bytes.max(count.saturating_mul(ROW_BYTES)))?;
    let (schema, sources, shown) = describe(&file);
    let (cells, limit) = (sources.iter().map(|_| Cells::default()).collect(), max_expansion(path)?);
    let mut table = Parquet {
        file,
        schema,
        sources,
        shown,
        starts,
        readers: Vec::new(),
        group: None,
        batch: 0..0,
        cells,
        budget: limit,
        limit,
    };
    if count > 0 {
        let all: Vec<usize> =
            (0..table.sources.len()).filter(|&index| !table.schema.is_geometry(index)).collect();
        table.load(0, &all)?;
        for row in 0..table.batch.end as usize {
            table.schema.learn(table.cells.iter().map(|cells| cells.get(row)));
        }
    }
    Ok(Box::new(table))
}

/// The columns, with what GeoParquet's metadata and Parquet's own types say of geometries, and those to show.
fn describe(file: &SerializedFileReader<File>) -> (Schema, Vec<Source>, Vec<usize>) {
    let metadata = file.metadata().file_metadata();
    let geo = metadata.key_value_metadata().into_iter().flatten().find(|entry| entry.key == "geo");
    let geo: Value =
        geo.and_then(|entry| serde_json::from_str(entry.value.as_ref()?).ok()).unwrap_or_default();
    let (names, sources): (Vec<String>, Vec<Source>) =
        Source::all(metadata.schema_descr(), &geo["columns"]).into_iter().unzip();
    let mut schema = Schema::new(names);
    for (index, source) in sources.iter().enumerate() {
        let of_text =
            |crs: String| serde_json::from_str(&crs).unwrap_or(crs.replace("srid:", "EPSG:").into());
        let crs =
            match (geo["columns"].get(&schema.names[index]), source.logical_type(metadata.schema_descr())) {
                (Some(declared), _) => declared.get("crs").cloned(),
                (_, Some(LogicalType::Geometry(GeometryType { crs }))) => crs.map(of_text),
                (_, Some(LogicalType::Geography(GeographyType { crs, .. }))) => crs.map(of_text),
                _ => continue,
            };
        schema.geometries.push((schema.column(index), crs.as_ref().map_or(Crs::Degrees, Crs::of_json)));
    }
    schema.geometries.sort_by_key(|(column, _)| geo["primary_column"] != column.name);
    // A covering is an index to a geometry, and no data.
    let coverings = geo["columns"].as_object().into_iter().flatten();
    let coverings: Vec<&str> =
        coverings.filter_map(|(_, column)| column["covering"]["bbox"]["xmin"][0].as_str()).collect();
    let is_covering = |name: &str| name.rsplit_once('.').is_some_and(|(outer, _)| coverings.contains(&outer));
    let shown = (0..sources.len())
        .filter(|&index| !schema.is_geometry(index) && !is_covering(&schema.names[index]))
        .collect();
    (schema, sources, shown)
}

impl Parquet {
    fn rewind(&mut self) {
        (self.group, self.batch, self.budget) = (None, 0..0, self.limit);
    }

    /// Reads the batch that starts at `row`. To go back, or to read other columns, rewind first.
    fn load(&mut self, row: u64, columns: &[usize]) -> Result<()> {
        guarded(|| {
            let group = self.starts.partition_point(|&start| start <= row) - 1;
            let end = *self.starts.get(group + 1).ok_or_else(changed)?;
            if self.group.replace(group) != Some(group) {
                let chunks = self.file.get_row_group(group)?;
                let readers = columns.iter().map(|&index| Ok((index, self.sources[index].open(&*chunks)?)));
                (self.readers, self.batch.end) = (readers.collect::<Result<_>>()?, self.starts[group]);
            }
            let (skipped, count) = ((row - self.batch.end) as usize, (end - row).min(BATCH_ROWS) as usize);
            for (index, reader) in &mut self.readers {
                self.cells[*index].clear();
                reader.read(skipped, count, &mut self.cells[*index], &mut self.budget)?;
                if self.cells[*index].len() != count {
                    return Err(ParquetError::EOF("a column has fewer rows than its group".into()).into());
                }
            }
            self.batch = row..row + count as u64;
            Ok(())
        })
    }
}

impl Table for Parquet {
    fn schema(&self) -> &Schema {
        &self.schema
    }

    fn read(&mut self, plan: &Plan) -> Result<Rows> {
        let mut columns: Vec<usize> = plan.columns().map(|column| column.index).collect();
        columns.sort_unstable();
        columns.dedup();
        let mut rows = Rows::new(plan.request);
        self.rewind();
        while Some(&self.batch.end) != self.starts.last() {
            self.load(self.batch.end, &columns)?;
            for (row, key) in self.batch.clone().enumerate() {
                let cell = |column: usize| self.cells[column].get(row);
                plan.add(&mut rows, &Keyed { cell, key, place: ("record", key + 1), id: None })?;
            }
        }
        self.rewind();
        Ok(rows)
    }

    fn fetch(&mut self, span: &Span) -> Result<Fields<'_>> {
        if span.start < self.batch.start {
            self.rewind();
        }
        if span.start >= self.batch.end {
            self.load(span.start, &self.shown.clone())?;
        }
        let row = (span.start - self.batch.start) as usize;
        self.shown.iter().for_each(|&index| self.cells[index].spell_out(row));
        let cells =
            self.shown.iter().map(|&index| ((&self.schema.names[index]).into(), self.cells[index].get(row)));
        Ok(Fields { id: None, cells: cells.collect() })
    }
}

impl From<ParquetError> for Failure {
    fn from(error: ParquetError) -> Self {
        Self::Input(format!("the file is damaged or cut short: {}", printable(&error.to_string(), 200)))
    }
}
