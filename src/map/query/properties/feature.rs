//! One marker, and the properties that can be worked out for it.

use core::fmt::{self, Write};

use super::{Describer, Sink, Source, Value, abbreviated};
use crate::error::Result;
use crate::map::query::split::Part;
use crate::map::query::summary::Summary;
use crate::map::{Cluster, View};

/// What a column of numbers is reduced to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statistic {
    /// `sum_NAME`.
    Sum,
    /// `min_NAME`.
    Min,
    /// `max_NAME`.
    Max,
    /// `mean_NAME`. Each row counts once, whatever its weight.
    Mean,
}

impl Statistic {
    /// What the property's name has before the column's.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Sum => "sum_",
            Self::Min => "min_",
            Self::Max => "max_",
            Self::Mean => "mean_",
        }
    }
}

/// A marker that is being described. Set a lone point's own properties first, and then those that are computed.
///
/// Each call that adds a property fails if memory runs out. A summary takes time linear in the cluster's rows.
pub struct Feature<'a> {
    pub(super) view: &'a View<'a>,
    pub(super) part: Part<'a>,
    pub(super) id: u64,
    pub(super) scratch: &'a mut Describer,
    pub(super) sink: Sink<'a>,
}

impl Feature<'_> {
    /// What it draws: a cluster, or [a part of one](Part::cluster).
    pub fn cluster(&self) -> Cluster {
        self.part.cluster
    }

    /// At first, [an id](Part::id) that no other marker of the zoom has.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Gives it another id.
    pub fn set_id(&mut self, id: u64) {
        self.id = id;
    }

    /// Sets a lone point's own property. In a tile it takes the place of any that has the name.
    pub fn set(&mut self, name: &str, value: Value) -> Result<()> {
        (self.sink)(Source::Own, name, value)
    }

    /// Adds a property. In a tile, another value under the name stays, and this name gets the prefix `gsq_`.
    pub fn set_computed(&mut self, name: &str, value: Value) -> Result<()> {
        (self.sink)(Source::Computed, name, value)
    }

    /// Adds a statistic of its rows' values, where NaN is missing. With no value left the sum is 0, and the others
    /// are null.
    ///
    /// # Errors
    /// If a row's value is infinite.
    pub fn summarize(
        &mut self,
        statistic: Statistic,
        name: &str,
        mut value: impl FnMut(usize) -> f64,
    ) -> Result<()> {
        let (mut summary, mut count) = (Summary::default(), 0u32);
        for row in self.part.rows(self.view)? {
            let value = value(row as usize);
            if !value.is_nan() {
                (summary, count) = (summary.join(Summary::of(value, row, false)?), count + 1);
            }
        }
        let value = match statistic {
            Statistic::Sum => Value::Number(summary.sum),
            _ if count == 0 => Value::Null,
            Statistic::Min => Value::Number(summary.min),
            Statistic::Max => Value::Number(summary.max),
            // Rounding must not take the mean of equal values off that value.
            Statistic::Mean => {
                Value::Number((summary.sum / f64::from(count)).max(summary.min).min(summary.max))
            }
        };
        (self.sink)(Source::Computed, self.scratch.name.joined(statistic.prefix(), name)?, value)
    }

    /// Adds `sum_NAME`, as [`summarize`](Self::summarize) does.
    pub fn sum(&mut self, name: &str, value: impl FnMut(usize) -> f64) -> Result<()> {
        self.summarize(Statistic::Sum, name, value)
    }

    /// Adds `label`: the value of its [heaviest row](View::heaviest_row).
    pub fn label<'v>(&mut self, value: impl FnOnce(usize) -> Value<'v>) -> Result<()> {
        let Cluster { id, row, .. } = self.part.cluster;
        let heaviest = if self.part.is_whole() { self.view.heaviest_row(id)? } else { row };
        self.set_computed("label", value(heaviest as usize))
    }

    /// Adds what every marker has.
    pub(super) fn finish(&mut self) -> Result<()> {
        let Cluster { weight, size, count, row, below_min_count, .. } = self.part.cluster;
        if count > 1 {
            self.describe_merge()?;
        }
        if below_min_count {
            self.set_computed("below_min_count", Value::Bool(true))?;
        }
        if !self.part.is_whole() && self.part.category.is_none() {
            self.set_computed("mixed", Value::Bool(true))?;
        }
        let is_count = weight == f64::from(count);
        (self.sink)(
            if is_count { Source::Detail } else { Source::Computed },
            "weight",
            Value::Number(weight),
        )?;
        self.set_computed("size", Value::Number(size))?;
        (self.sink)(Source::Detail, "leading_row", Value::Integer(row.into()))
    }

    fn describe_merge(&mut self) -> Result<()> {
        let (view, Cluster { id, count, .. }) = (self.view, self.part.cluster);
        self.set_computed("cluster", Value::Bool(true))?;
        let is_own_id = self.id == u64::from(id);
        (self.sink)(
            if is_own_id { Source::Detail } else { Source::Computed },
            "cluster_id",
            Value::Integer(id.into()),
        )?;
        self.set_computed("point_count", Value::Integer(count.into()))?;
        // As in supercluster, this is a number until there is something to abbreviate.
        let short = match count {
            ..1000 => Value::Integer(count.into()),
            _ => Value::Text(self.scratch.text.set(|text| write!(text, "{}", abbreviated(count)))?),
        };
        (self.sink)(Source::Computed, "point_count_abbreviated", short)?;
        let splits = view.lifetime(id)?.splits.map_or(Value::Null, Value::Number);
        if view.settings().planar {
            return self.set_computed("split_time", splits);
        }
        (self.sink)(Source::Detail, "split_zoom", splits)?;
        let whole_zoom = view.expansion_zoom(id)?.map_or(Value::Null, |zoom| Value::Integer(zoom.into()));
        self.set_computed("expansion_zoom", whole_zoom)
    }
}

impl fmt::Debug for Feature<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Feature")
            .field("id", &self.id)
            .field("cluster", &self.part.cluster)
            .finish_non_exhaustive()
    }
}
