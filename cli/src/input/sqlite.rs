//! The tables and views of SQLite, with the geometries that GeoPackage and SpatiaLite declare.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::cell::{Cell, Cells};
use super::crs::Crs;
use super::fault::{Fault, Judged};
use super::gdal::ADDED_KEY;
use super::layers::{self, Fit};
use super::plan::Plan;
use super::request::Request;
use super::rows::Rows;
use super::source::{Scratch, changed, copy, max_expansion};
use super::table::{Column, Fields, Keyed, Record, SAMPLE_RECORDS, Schema, Span, Table};
use crate::report::{Failure, Result};

const MAX_ROW_BYTES: i32 = 256 << 20;
/// Tables of data, and not those in which SQLite, GeoPackage and SpatiaLite keep their books.
const TABLES: &str = "
    SELECT name FROM sqlite_schema WHERE name IN (SELECT name FROM pragma_table_list WHERE type IN ('table', 'view'))
    AND NOT (name GLOB 'sqlite_*' OR name GLOB 'gpkg_*' OR
        name GLOB '*geometry_columns*' OR name GLOB 'spatial_ref_sys*' OR name GLOB 'vector_layers*' OR
        name IN ('spatialite_history', 'sql_statements_log', 'data_licenses', 'geom_cols_ref_sys', 'layer_styles'))";
/// By the table that declares them: a table's geometry columns, each with its reference system's authority, code,
/// definition and name.
const GEOMETRIES: [(&str, &str); 2] = [
    ("gpkg_geometry_columns", "SELECT column_name, organization, organization_coordsys_id, definition, srs_name
        FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE lower(table_name) = lower(?1)"),
    ("geometry_columns", "SELECT f_geometry_column, auth_name, auth_srid, srtext, ''
        FROM geometry_columns LEFT JOIN spatial_ref_sys USING (srid) WHERE lower(f_table_name) = lower(?1)"),
];

pub struct Sqlite {
    database: Connection,
    layer: Layer,
    /// A file that is read without locks, and when it last changed.
    unlocked: Option<(PathBuf, SystemTime)>,
    /// The query for a record by its rowid, and the last record that was read.
    lookup: String,
    cells: Cells,
    id: String,
}

struct Layer {
    /// The table and its columns, quoted for SQL.
    table: String,
    columns: String,
    schema: Schema,
    is_boolean: Vec<bool>,
    /// The column that is the features' id, and the columns that are properties.
    key: Option<usize>,
    shown: Vec<usize>,
    has_rowid: bool,
}

impl Sqlite {
    /// Everything is read in one transaction, so another program may write meanwhile.
    pub fn open(path: &Path, request: &Request, scratch: &mut Scratch) -> Result<Self> {
        let (database, unlocked) = connect(path, request, scratch)?;
        let names: Vec<String> =
            database.prepare(TABLES)?.query_map([], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?;
        let chosen = layers::choose("tables", &names, request, |index| {
            Layer::describe(&database, &names[index])
                .map_or(Fit::NoPositions, |layer| Fit::of(&layer.schema, request))
        })?;
        let layer = Layer::describe(&database, &names[chosen])?;
        Ok(Self {
            database,
            layer,
            unlocked,
            lookup: String::new(),
            cells: Cells::default(),
            id: String::new(),
        })
    }

    /// Whether a GeoPackage has arcs, which GDAL must turn into lines.
    pub fn has_curves(&self) -> bool {
        self.database
            .prepare("SELECT 1 FROM gpkg_extensions WHERE extension_name GLOB 'gpkg_geom_*'")
            .and_then(|mut query| query.exists([]))
            == Ok(true)
    }

    fn check_unchanged(&self) -> Result<()> {
        match &self.unlocked {
            Some((path, modified)) if fs::metadata(path)?.modified()? != *modified => Err(changed()),
            _ => Ok(()),
        }
    }
}

/// The state of a database's write-ahead log, the `-wal` file beside it.
#[derive(PartialEq)]
enum Log {
    /// There is none, or an empty one that nobody uses.
    None,
    /// It has its `-shm` file, so a connection may be open.
    InUse,
    /// It has commits and no `-shm` file: it was copied with the database, or a writer is just leaving.
    Alone,
}

impl Log {
    fn of(database: &Path) -> Self {
        match fs::metadata(beside(database, "-wal")) {
            Ok(_) if beside(database, "-shm").exists() => Self::InUse,
            Ok(log) if log.len() > 0 => Self::Alone,
            _ => Self::None,
        }
    }
}

fn beside(database: &Path, suffix: &str) -> PathBuf {
    OsString::from_iter([database.as_os_str(), suffix.as_ref()]).into()
}

/// A reader of a database in WAL mode makes `-wal` and `-shm` files beside it, unless a writer has made them. With no
/// log, the file is therefore read as one that cannot change, and checked afterwards. A log alone is read from a copy.
fn connect(
    path: &Path,
    request: &Request,
    scratch: &mut Scratch,
) -> Result<(Connection, Option<(PathBuf, SystemTime)>)> {
    let (mut path, mut header) = (fs::canonicalize(path)?, [0; 20]);
    let (modified, log) = (fs::metadata(&path)?.modified()?, beside(&path, "-wal"));
    let is_wal = File::open(&path)?.read_exact(&mut header).is_ok() && header[18] == 2;
    let limit = max_expansion(&path)? + fs::metadata(&log).map_or(0, |log| 200 * log.len());
    let mut unlocked = None;
    match Log::of(&path) {
        _ if request.needs.has_writer => {}
        Log::None if is_wal => unlocked = Some((path.clone(), modified)),
        // A writer that leaves removes `-shm` a moment before the log. If a second look shows that, the database is
        // read with locks. If only the look after copying does, the two copies may not match.
        Log::Alone if Log::of(&path) == Log::Alone => {
            let copied = scratch.folder()?.join("copy");
            copy(&mut File::open(&path)?, &copied)?;
            copy(&mut File::open(&log).map_err(|_| changed())?, &beside(&copied, "-wal"))?;
            if Log::of(&path) != Log::Alone || fs::metadata(&path)?.modified()? != modified {
                return Err(changed());
            }
            path = copied;
        }
        _ => {}
    }
    let escaped: String =
        path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02x}")).collect();
    let uri = format!("file:{escaped}?immutable={}", u8::from(unlocked.is_some()));
    Ok((open_uri(&uri, limit)?, unlocked))
}

/// `limit` is the most bytes that the database may expand to.
fn open_uri(uri: &str, limit: u64) -> rusqlite::Result<Connection> {
    let mut database =
        Connection::open_with_flags(uri, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI)?;
    // A view is a program, which may never end or may make values of any size.
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, limit.min(MAX_ROW_BYTES as u64) as i32)?;
    let mut steps_left = limit / 8 / 1024;
    let is_spent = move || steps_left.checked_sub(1).map(|left| steps_left = left).is_none();
    database.progress_handler(1024, Some(is_spent))?;
    database.execute_batch(&format!(
        "PRAGMA trusted_schema = OFF; PRAGMA temp.max_page_count = {}; BEGIN",
        limit / 4096
    ))?;
    Ok(database)
}

impl Layer {
    fn describe(database: &Connection, name: &str) -> rusqlite::Result<Self> {
        let quote = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
        let mut query = database
            .prepare("SELECT name, upper(type), pk > 0 FROM pragma_table_xinfo(?) WHERE name != ?")?;
        let columns = query.query_map([name, ADDED_KEY], |row| row.try_into())?;
        let columns: Vec<(String, String, bool)> = columns.collect::<rusqlite::Result<_>>()?;
        let mut schema = Schema::new(columns.iter().map(|column| column.0.clone()).collect());
        for (_, sql) in GEOMETRIES.iter().filter(|(table, _)| database.table_exists(None, *table) == Ok(true))
        {
            let mut query = database.prepare(sql)?;
            let mut declared = query.query([name])?;
            while let Some(row) = declared.next()? {
                let text = |index: usize| row.get::<_, String>(index).unwrap_or_default();
                let crs = reference_system(&text(1), row.get(2).unwrap_or(0), text(3), &text(4));
                let index = schema.names.iter().position(|name| name.eq_ignore_ascii_case(&text(0)));
                let column = index.map(|index| Column { label: "geometry".into(), ..schema.column(index) });
                schema.geometries.extend(column.map(|column| (column, crs)));
            }
        }
        let keys: Vec<usize> = (0..columns.len()).filter(|&index| columns[index].2).collect();
        let key = keys.first().copied().filter(|&key| keys.len() == 1 && columns[key].1 == "INTEGER");
        // These names are GDAL's for a key that the data did not have.
        let is_added = |index: usize| Some(index) == key && ["fid", "ogc_fid"].contains(&&*columns[index].0);
        let plain = "SELECT 1 FROM pragma_table_list(?) WHERE type = 'table' AND NOT wr";
        let mut layer = Self {
            table: format!("main.{}", quote(name)),
            columns: schema.names.iter().map(|name| quote(name)).collect::<Vec<_>>().join(","),
            is_boolean: columns.iter().map(|column| column.1 == "BOOLEAN").collect(),
            key,
            shown: (0..columns.len())
                .filter(|&index| !schema.is_geometry(index) && !is_added(index))
                .collect(),
            has_rowid: database.prepare(plain)?.exists([name])?,
            schema,
        };
        let mut query = database
            .prepare(&format!("SELECT {} FROM {} LIMIT {SAMPLE_RECORDS}", layer.columns, layer.table))?;
        let (mut records, mut cells) = (query.query([])?, Cells::default());
        while let Some(record) = records.next()? {
            // A fault is reported when the records are read in earnest.
            let _ = layer.load(record, &mut cells);
            layer.schema.learn((0..columns.len()).map(|index| cells.get(index)));
        }
        Ok(layer)
    }

    fn load(&self, record: &rusqlite::Row, cells: &mut Cells) -> Judged<()> {
        cells.clear();
        for (index, &is_boolean) in self.is_boolean.iter().enumerate() {
            match record.get_ref(index).unwrap_or(ValueRef::Null) {
                ValueRef::Null => cells.push(Cell::NULL),
                ValueRef::Integer(value @ (0 | 1)) if is_boolean => cells.push(Cell::boolean(value == 1)),
                ValueRef::Integer(integer) => cells.push_integer(integer.into()),
                ValueRef::Real(number) => cells.push(Cell::Number(number)),
                ValueRef::Blob(bytes) => cells.push(Cell::Bytes(bytes)),
                ValueRef::Text(bytes) => cells.push(Cell::Text(str::from_utf8(bytes).map_err(|_| {
                    Fault::fatal("the text is not UTF-8; name a Shapefile's encoding with --encoding")
                        .within(self.schema.column(index).label)
                })?)),
            }
        }
        Ok(())
    }

    /// The key as JSON, written into `text`.
    fn id<'a>(&self, cells: &Cells, text: &'a mut String) -> Option<&'a str> {
        let key = cells.get(self.key?);
        *text = key.text().into();
        (!text.is_empty() && !matches!(key, Cell::Text(_) | Cell::Bytes(_))).then_some(text)
    }
}

fn reference_system(authority: &str, code: i64, definition: String, name: &str) -> Crs {
    if code > 0 && ["EPSG", "ESRI"].contains(&&*authority.to_uppercase()) {
        Crs::code(authority, &code.to_string())
    } else if definition.contains('[') && name != "Undefined SRS" {
        Crs::Definition(definition)
    } else {
        Crs::Unnamed
    }
}

impl Table for Sqlite {
    fn schema(&self) -> &Schema {
        &self.layer.schema
    }

    fn read(&mut self, plan: &Plan) -> Result<Rows> {
        let Layer { table, columns, schema, has_rowid, .. } = &self.layer;
        // Records are found again by their rowid, and a copy gives one to those that have none.
        let table = if *has_rowid { table } else { "temp.copy" };
        if !has_rowid {
            self.database.execute(
                &format!("CREATE TABLE {table} AS SELECT {columns} FROM {}", self.layer.table),
                [],
            )?;
        }
        // What is left to do grows with the file.
        self.database.progress_handler(0, None::<fn() -> bool>)?;
        let is_free = |alias: &&str| !schema.names.iter().any(|name| name.eq_ignore_ascii_case(alias));
        let rowid = ["_rowid_", "rowid", "oid"].into_iter().find(is_free);
        let rowid =
            rowid.ok_or_else(|| Failure::Input("columns hide the table's rowid; rename \"rowid\"".into()))?;
        self.lookup = format!("SELECT {columns} FROM {table} WHERE {rowid} = ?");
        let mut query =
            self.database.prepare(&format!("SELECT {columns}, {rowid} FROM {table} ORDER BY {rowid}"))?;
        let (mut records, mut rows, mut number) = (query.query([])?, Rows::new(plan.request), 0);
        while let Some(record) = records.next()? {
            number += 1;
            let loaded = self.layer.load(record, &mut self.cells);
            let id = self.layer.id(&self.cells, &mut self.id);
            let key = record.get::<_, i64>(self.layer.is_boolean.len())? as u64;
            let record = Keyed { cell: |column| self.cells.get(column), key, place: ("record", number), id };
            loaded.map_err(|fault| record.locate(fault))?;
            plan.add(&mut rows, &record)?;
        }
        self.check_unchanged().map(|()| rows)
    }

    fn fetch(&mut self, span: &Span) -> Result<Fields<'_>> {
        let mut query = self.database.prepare_cached(&self.lookup)?;
        query.query_row([span.start as i64], |record| Ok(self.layer.load(record, &mut self.cells)))??;
        self.check_unchanged()?;
        let Self { layer, cells, id, .. } = self;
        layer.shown.iter().for_each(|&index| cells.spell_out(index));
        let shown = layer.shown.iter().map(|&index| ((&layer.schema.names[index]).into(), cells.get(index)));
        Ok(Fields { cells: shown.collect(), id: layer.id(cells, id) })
    }
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Input(match (error.sqlite_error_code(), &error) {
            (Some(ErrorCode::OperationInterrupted | ErrorCode::TooBig | ErrorCode::DiskFull), _) => {
                "a view or a value expands beyond the limit, or the temporary folder is full".into()
            }
            (_, rusqlite::Error::Utf8Error(..)) => {
                "a name is not UTF-8; name a Shapefile's encoding with --encoding".into()
            }
            _ => format!("cannot read the database: {error}"),
        })
    }
}
