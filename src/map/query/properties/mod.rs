//! What a marker says: the properties that tiles, GeoJSON, CSV and the bindings all get from here.

mod categories;
mod feature;
mod text;

use core::fmt;

use allocator_api2::alloc::{Allocator, Global};

pub use feature::{Feature, Statistic};
pub use text::abbreviated;

use super::split::Part;
use super::tally::Tally;
use crate::error::{Error, Result};
use crate::map::View;
use text::Text;

/// The value of a property.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Any text.
    Text(&'a str),
    /// In a tile, a whole one is written as an integer, and one that is not finite is left out.
    Number(f64),
    /// A whole number.
    Integer(i64),
    /// True or false.
    Bool(bool),
    /// An object or a list, written in JSON. A tile holds it as text.
    Json(&'a str),
    /// No value. A tile leaves it out.
    Null,
}

/// Whose a property is, which decides who keeps a name that two have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// A lone point's own.
    Own,
    Computed,
    /// Computed, and left out of compact tiles.
    Detail,
}

/// Takes a marker's properties.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(Source, &str, Value) -> Result<()>;

/// Lists the properties of marker after marker, and keeps its memory between them. Use one for each thread.
///
/// | on | properties |
/// | --- | --- |
/// | several rows | `cluster`, `cluster_id`, `point_count`, `point_count_abbreviated` |
/// | | `split_zoom` and `expansion_zoom`, or on a planar map `split_time`; null if it never splits |
/// | a row of a cluster below the least count | `below_min_count` |
/// | the part that several categories share | `mixed` |
/// | every marker | `weight`, `size`, `leading_row` |
///
/// ```
/// use gsq::map::{Describer, Input, Map, MapOptions, Statistic, Value};
///
/// let (names, beds) = (["Amsterdam", "Rotterdam"], [90.0, 70.0]);
/// let map = Map::build(MapOptions::new(), Input::weighted(&[4.89, 4.48], &[52.37, 51.92], &beds))?;
/// let mut found = Vec::new();
/// Describer::new().describe(
///     &map,
///     map.cluster_of(0, 3.0)?,
///     |feature| {
///         feature.summarize(Statistic::Mean, "beds", |row| beds[row])?;
///         feature.label(|row| Value::Text(names[row]))
///     },
///     |name, value| found.push(format!("{name}: {value:?}")),
/// )?;
/// assert_eq!(found[..2], ["mean_beds: Number(80.0)", "label: Text(\"Amsterdam\")"]);
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct Describer {
    /// A name that is put together from pieces.
    name: Text,
    text: Text,
    tally: Tally,
}

impl Describer {
    /// A describer on the global allocator.
    pub fn new() -> Self {
        Self::new_in(&Global)
    }

    /// A describer that takes its memory from `allocator`.
    pub fn new_in(allocator: &'static (dyn Allocator + Sync)) -> Self {
        Self { name: Text::new_in(allocator), text: Text::new_in(allocator), tally: Tally::new_in(allocator) }
    }

    /// Shows `visit` the properties of a cluster or a part: first those that `describe` adds, and then those of the
    /// table above. Returns the marker's id, which `describe` may have changed.
    ///
    /// # Errors
    /// If the map has no such cluster, memory runs out, or `describe` fails.
    pub fn describe<'p, E: From<Error>>(
        &mut self,
        view: &View,
        marker: impl Into<Part<'p>>,
        describe: impl FnOnce(&mut Feature) -> core::result::Result<(), E>,
        mut visit: impl FnMut(&str, Value),
    ) -> core::result::Result<u64, E> {
        self.describe_to(view, marker.into(), describe, &mut |_, name, value| {
            visit(name, value);
            Ok(())
        })
    }

    pub(crate) fn describe_to<E: From<Error>>(
        &mut self,
        view: &View,
        part: Part,
        describe: impl FnOnce(&mut Feature) -> core::result::Result<(), E>,
        sink: Sink,
    ) -> core::result::Result<u64, E> {
        let mut feature = Feature { view, part, id: part.id().into(), scratch: self, sink };
        describe(&mut feature)?;
        feature.finish()?;
        Ok(feature.id)
    }
}

impl Default for Describer {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Describer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Describer").finish_non_exhaustive()
    }
}
