//! From the bytes of a file to rows. Every format is read as a [`Table`], whose page has the overview.

mod archive;
mod cell;
mod condition;
mod crs;
mod csv;
mod fault;
mod gdal;
mod geometry;
mod held;
mod json;
mod layers;
mod names;
mod number;
mod own;
mod parquet;
mod plan;
mod position;
mod request;
mod rows;
mod sheet;
mod source;
mod sqlite;
mod table;
mod text;

use encoding_rs::{Encoding, UTF_8};

use self::crs::Crs;
pub use self::held::{Held, Order};
pub use self::names::alike;
pub use self::own::{Own, Properties, Value};
use self::plan::Plan;
pub use self::request::{Named, Needs, Request};
pub use self::rows::{Categories, Rows};
use self::source::Scratch;
pub use self::source::{Kind, Source};
use self::sqlite::Sqlite;
use self::table::{Revision, Schema, Table};
use self::text::Text;
use crate::progress;
use crate::report::{Failure, Result, counted, note};

/// Where Web Mercator's square ends.
const MAX_LATITUDE: f64 = 85.051_128_779_806_6;

/// Reads any format but a saved map. The properties can be used if the request asks for them.
pub fn read(source: Source, request: &Request) -> Result<(Rows, Properties)> {
    let mut scratch = Scratch::default();
    let mut table = open(source, request, &mut scratch)?;
    let (plan, outcome) = loop {
        let plan = Plan::new(table.schema(), request);
        let outcome = plan.as_ref().map_err(Failure::clone).and_then(|plan| table.read(plan));
        if table.revise(request, &outcome) == Revision::None {
            break (plan?, outcome);
        }
    };
    tell_of_guesses(&plan, table.schema());
    let mut rows = outcome?;
    crs::to_degrees(&mut rows, &plan.crs, request.flags)?;
    rows.crs = rows.crs.take().or(plan.crs.to_json()).filter(|_| request.planar);
    account_for(&rows, request)?;
    let spans = std::mem::take(&mut rows.spans);
    // A declared geometry is none of the fields.
    let fields = plan.position.columns.into_iter().filter(|column| !table.schema().is_geometry(column.index));
    let mut position: Vec<String> = fields.map(|column| column.name).collect();
    position.dedup();
    Ok((rows, Properties { table, spans, position, shared: None, _scratch: scratch }))
}

fn open(source: Source, request: &Request, scratch: &mut Scratch) -> Result<Box<dyn Table>> {
    progress::stage("reading", source.length());
    let kind = source.kind();
    if !matches!(kind, Kind::Text | Kind::Zip | Kind::Xls) {
        refuse_flags_of_csv(request)?;
    }
    match kind {
        Kind::Text => open_text(source, request),
        Kind::Zip => archive::open(&source.into_path(scratch)?, request, scratch),
        Kind::Parquet => parquet::open(&source.into_path(scratch)?, request),
        Kind::Sqlite => {
            let path = source.into_path(scratch)?;
            let table = Sqlite::open(&path, request, scratch)?;
            if request.flags.centres && table.has_curves() {
                return open_with_gdal(Source::open(&path)?, "gpkg", request, scratch);
            }
            Ok(Box::new(table))
        }
        Kind::Xls => sheet::open(&source.into_path(scratch)?, sheet::Format::Xls, request),
        Kind::Gdal(extension) => open_with_gdal(source, extension, request, scratch),
        Kind::Saved => Err(Failure::Input("the archive holds a saved map; unpack it".into())),
    }
}

fn open_with_gdal(
    source: Source,
    extension: &str,
    request: &Request,
    scratch: &mut Scratch,
) -> Result<Box<dyn Table>> {
    let converted = gdal::convert(source, extension, request, scratch)?;
    Ok(Box::new(Sqlite::open(&converted, request, scratch)?))
}

/// Opens CSV or JSON, whichever the text is.
fn open_text(source: Source, request: &Request) -> Result<Box<dyn Table>> {
    let (head, encoding) = (&source.head, request.flags.encoding);
    let is_binary = head.iter().filter(|&&byte| byte < b'\t').count() > head.len() / 8;
    if head.starts_with(b"\xff\xfe\0\0")
        || (is_binary && encoding.is_none() && Encoding::for_bom(head).is_none())
    {
        return Err(Failure::Input(
            "the file is not CSV, JSON or another format that gsq knows; for UTF-16 without a byte-order mark give --encoding utf-16le, and save UTF-32 as UTF-8".into(),
        ));
    }
    // JSON is read more than once.
    let may_return = request.needs.properties
        || head.iter().any(|byte| b"{[".contains(byte))
        || head.trim_ascii().is_empty();
    let mut text = Text::new(if may_return { source.kept()? } else { source }, encoding.unwrap_or(UTF_8));
    text.refill()?;
    if text.ended && text.held.text.trim().is_empty() {
        return Err(Failure::Input("the file is empty".into()));
    }
    if json::is_json(&text.held.text) {
        refuse_flags_of_csv(request)?;
        return Ok(Box::new(json::Json::open(text, request)?));
    }
    layers::refuse_flag(request)?;
    Ok(Box::new(csv::Csv::open(text, request)?))
}

fn refuse_flags_of_csv(request: &Request) -> Result<()> {
    let flag = request.flags.first_for_tables();
    flag.map_or(Ok(()), |flag| Err(Failure::Usage(format!("{flag} applies to CSV, and the input is not"))))
}

fn tell_of_guesses(plan: &Plan, schema: &Schema) {
    plan.position.doubt.iter().for_each(note);
    if plan.crs == Crs::Unnamed && !plan.request.planar && !schema.sample.is_empty() {
        note("the file names no reference system, so its coordinates are taken for degrees");
    }
    for column in plan.numeric_columns().filter(|column| schema.assumed_points.contains(&column.index)) {
        note(format!(
            "took the points in {} for decimal points; --decimal comma makes them thousands",
            column.label
        ));
    }
}

/// Tells of the rows that were left out or look wrong.
fn account_for(rows: &Rows, request: &Request) -> Result<()> {
    let flags = request.flags;
    if let Some(first) = rows.skipped.first.as_ref().or(rows.absent.first.as_ref())
        && rows.skipped.count + rows.absent.count == rows.len()
    {
        return Err(Failure::Input(format!("no row is valid; the first is on {first}")));
    }
    for (tally, verb) in [(&rows.skipped, "skipped"), (&rows.absent, "left out")] {
        if let Some(first) = &tally.first {
            note(format!(
                "{verb} {} of {}; the first is on {first}",
                tally.count,
                counted(rows.len(), "row")
            ));
        }
    }
    if !flags.filters.is_empty() && !rows.kept.contains(&true) {
        note("no row meets --where");
    }
    let polar = rows.y.iter().filter(|y| y.abs() > MAX_LATITUDE).count();
    if polar > 0 && !request.planar {
        note(format!(
            "Web Mercator ends at latitude ±85.05; clustered {} beyond it as if on that edge",
            counted(polar, "row")
        ));
    }
    if rows.weights.len() < rows.len() && flags.min_weight.is_some() {
        note("--min-weight has no effect, as every row weighs 1; --weight names the column of weights");
    } else if !rows.weights.is_empty() && flags.weight.is_none() {
        note("the column \"weight\" weighs the rows; --no-weight lets every row weigh 1");
    }
    Ok(())
}
