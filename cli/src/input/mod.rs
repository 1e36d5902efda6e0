//! From the bytes of a file to rows.

mod csv;
mod fault;
mod gdal;
mod geometry;
mod json;
mod names;
mod number;
mod own;
mod plan;
mod position;
mod request;
mod rows;
mod source;
mod text;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

pub use self::own::{Own, Properties, Value};
pub use self::request::Request;
pub use self::rows::Rows;
pub use self::source::{Kind, Source};
use self::text::Text;
use crate::progress;
use crate::report::{Failure, Result, counted, note};

/// Where Web Mercator's square ends.
const MAX_LATITUDE: f64 = 85.051_128_779_806_6;

/// Reads any format but a saved map.
pub fn read(source: Source, request: &Request) -> Result<(Rows, Option<Properties>)> {
    match source.kind() {
        Kind::Zip => read_text(gdal::convert(source, ".zip", request)?, request),
        Kind::Gdal(ending) => read_text(gdal::convert(source, ending, request)?, request),
        _ if request.flags.layer.is_some() => {
            Err(Failure::Usage("--layer does not apply: the file has no layers".into()))
        }
        _ => read_text(source, request),
    }
}

/// Reads CSV or JSON, whichever the text is.
fn read_text(source: Source, request: &Request) -> Result<(Rows, Option<Properties>)> {
    let encoding = match source.kind() {
        Kind::Text(encoding) if !source.is_converted => request.flags.encoding.or(encoding),
        Kind::Text(_) => Some(UTF_8),
        Kind::Other(what) => return Err(Failure::Input(format!("the file {what}"))),
        _ => {
            return Err(Failure::Input(
                "the archive holds something other than its names say; unpack it".into(),
            ));
        }
    };
    progress::stage("reading", source.length());
    // JSON may turn out to be in another reference system, and then GDAL reads it again.
    let may_return = request.properties || source.head.contains(&b'{');
    let mut text = Text::new(if may_return { source.kept()? } else { source }, encoding);
    text.refill(0)?;
    if text.ended && text.buffer.trim().is_empty() {
        return Err(Failure::Input("the file is empty".into()));
    }
    let mut crs = None;
    let read = match (json::is_json(&text.buffer), request.flags.first_for_tables()) {
        (true, Some(flag)) => {
            return Err(Failure::Usage(format!("{flag} applies to CSV, and the input is not")));
        }
        (true, None) => json::read(&mut text, &mut crs, request),
        (false, _) => csv::read(&mut text, request),
    };
    if !request.planar && !text.source.is_converted {
        // The reference system may stand after the features that made reading fail.
        if crs.is_none()
            && matches!(&read, Err(Failure::Input(cause)) if cause.contains("feature") && cause.contains("is outside"))
        {
            text = Text::new(text.source.again()?, encoding);
            let _ = json::walk(&mut text, &mut crs, |_, _, _| Ok(()));
        }
        if crs.as_deref().is_some_and(|crs| !is_degrees(crs)) {
            let source = text.source.again()?;
            if read.is_err() || gdal::is_installed() {
                return read_text(gdal::convert(source, ".geojson", request)?, request);
            }
            note(
                "took the coordinates for longitude and latitude, despite \"crs\"; install GDAL to have them converted",
            );
            text.source = source;
        }
    }
    let (mut rows, parser) = read?;
    rows.crs = crs.filter(|_| request.planar);
    if encoding.is_none() && ![UTF_8, UTF_16LE, UTF_16BE].contains(&text.encoding()) {
        note(format!(
            "read text that is not UTF-8 as {}; --encoding names another encoding",
            text.encoding().name().replace("win", "Win")
        ));
    } else if text.has_malformed {
        note(format!(
            "replaced bytes that are not {} with \u{fffd}; --encoding names another encoding",
            text.encoding().name()
        ));
    }
    account_for(&rows, request)?;
    if !request.properties {
        return Ok((rows, None));
    }
    let (text, spans) = (Text::new(text.source.again()?, encoding), std::mem::take(&mut rows.spans));
    Ok((rows, Some(Properties { text, spans, parser })))
}

/// Whether a `crs` member names longitude and latitude on WGS 84.
fn is_degrees(crs: &str) -> bool {
    crs.split(|mark: char| !mark.is_ascii_alphanumeric())
        .any(|word| ["CRS84", "CRS84h", "4326", "4979"].contains(&word))
}

/// Tells of the rows that were left out or look wrong.
fn account_for(rows: &Rows, request: &Request) -> Result<()> {
    let flags = request.flags;
    for (tally, verb) in
        [(&rows.skipped, "skipped"), (&rows.absent, "left out"), (&rows.doubtful, "may have misread")]
    {
        match &tally.first {
            Some(first) if verb == "skipped" && tally.count + rows.absent.count == rows.len() => {
                return Err(Failure::Input(format!("no row is valid; the first is on {first}")));
            }
            Some(first) => note(format!(
                "{verb} {} of {}; the first is on {first}",
                tally.count,
                counted(rows.len(), "row")
            )),
            None => {}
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
