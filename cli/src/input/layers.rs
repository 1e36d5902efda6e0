//! The choice among a file's tables: its layers, sheets, lists or members.

use super::cell::Cell;
use super::geometry::Geometry;
use super::names;
use super::position::Position;
use super::request::Request;
use super::table::Schema;
use crate::report::{Failure, Result, listed, note, quoted};

/// How likely a table is to be the one that is meant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    NoPositions,
    /// Lines or polygons, without `--centres`.
    Shapes,
    Columns,
    Geometries,
}

impl Fit {
    pub fn of(schema: &Schema, request: &Request) -> Self {
        if schema.sample.is_empty() && !schema.has_properties {
            return Self::NoPositions;
        }
        let Some((column, _)) =
            schema.geometries.first().filter(|_| request.flags.first_for_positions().is_none())
        else {
            // An error says that several columns may be the position.
            let found = Position::in_header(&[schema], request);
            return if matches!(found, Ok(None)) { Self::NoPositions } else { Self::Columns };
        };
        match schema.sample.get(column.index).map(|first| Geometry::read(Cell::Text(first))) {
            Some(Ok(first)) if first.has_shapes() && !request.flags.centres => Self::Shapes,
            _ => Self::Geometries,
        }
    }
}

/// The table that `--layer` names, or else the only one that fits best. `plural` is what the format calls them.
pub fn choose(
    plural: &str,
    names: &[String],
    request: &Request,
    fit: impl FnMut(usize) -> Fit,
) -> Result<usize> {
    if let Some(name) = &request.flags.layer {
        return names::find(names, name)?.ok_or_else(|| names::unknown("--layer", name, "layer", names));
    }
    match names {
        [] => return Err(Failure::Input(format!("the file has no {plural}"))),
        [_] => return Ok(0),
        _ => {}
    }
    let fits: Vec<Fit> = (0..names.len()).map(fit).collect();
    let best = fits.iter().copied().max();
    let chosen: Vec<usize> = (0..names.len()).filter(|&index| Some(fits[index]) == best).collect();
    if let [only] = chosen[..] {
        note(format!("read {} of the {plural} {}; --layer chooses", quoted(&names[only]), listed(names)));
        return Ok(only);
    }
    let names = listed(chosen.iter().map(|&index| &names[index]));
    Err(match best {
        Some(Fit::NoPositions) => Failure::Input(format!(
            "found no rows with positions in the {plural} {names}; choose one with --layer to see why"
        )),
        _ => Failure::Usage(format!("the {plural} {names} have positions; choose one with --layer")),
    })
}

/// For a file that is one table.
pub fn refuse_flag(request: &Request) -> Result<()> {
    match request.flags.layer {
        Some(_) => Err(Failure::Usage("--layer does not apply: the file has no layers".into())),
        None => Ok(()),
    }
}
