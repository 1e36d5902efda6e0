//! One marker of a tile, and the properties that can be worked out for it.

use core::cmp::Reverse;
use core::fmt::{self, Display, Write};

use super::properties::{Properties, Value};
use super::protobuf::Message;
use crate::error::{Error, ErrorKind, Result};
use crate::map::{Cluster, View};
use crate::support::buffer::{Buffer, DynAllocator};

/// 999, 1.2k, 12k, 1200k: a count as map styles have come to expect it in `point_count_abbreviated`.
pub fn abbreviated(count: u32) -> impl Display {
    Abbreviated(count.into())
}

struct Abbreviated(u64);

impl Display for Abbreviated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0, (self.0 + 50) / 100) {
            (count @ ..1000, _) => write!(f, "{count}"),
            (_, hundreds @ ..100) if hundreds % 10 != 0 => write!(f, "{}.{}k", hundreds / 10, hundreds % 10),
            (count, _) => write!(f, "{}k", (count + 500) / 1000),
        }
    }
}

/// The memory in which a feature's properties are worked out.
pub(super) struct Scratch {
    text: Message,
    /// A count for each category. Only those in `seen` are not 0.
    counts: Buffer<u32>,
    seen: Buffer<u32>,
}

impl Scratch {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self {
            text: Message::new_in(allocator),
            counts: Buffer::new_in(allocator),
            seen: Buffer::new_in(allocator),
        }
    }

    /// Counts each code, and lists those that occur.
    fn tally(&mut self, codes: impl Iterator<Item = u32>) -> Result<()> {
        self.seen.iter().for_each(|&code| self.counts[code as usize] = 0);
        self.seen.clear();
        for code in codes {
            let index = code as usize;
            if index >= self.counts.len() {
                self.counts.make_room((index - self.counts.len()).saturating_add(1))?;
                self.counts.resize(index + 1, 0);
            }
            if self.counts[index] == 0 {
                self.seen.make_room(1)?;
                self.seen.push(code);
            }
            self.counts[index] += 1;
        }
        Ok(())
    }

    /// Gives the counts of all codes with one label to the lowest of them, and sorts the codes that are left.
    fn join_equal_labels<'l>(&mut self, mut label: impl FnMut(u32) -> &'l str) {
        let Self { counts, seen, .. } = self;
        seen.sort_unstable_by_key(|&code| (label(code), code));
        for equal in seen.chunk_by(|&a, &b| label(a) == label(b)) {
            let total = equal.iter().map(|&code| core::mem::take(&mut counts[code as usize])).sum();
            counts[equal[0] as usize] = total;
        }
        seen.retain(|&code| counts[code as usize] > 0);
        seen.sort_unstable();
    }
}

fn text_of(message: &Message) -> Result<Value<'_>> {
    // Only whole strings are written to it.
    Ok(Value::Text(str::from_utf8(message.bytes()?).unwrap_or_default()))
}

fn write_json_string(out: &mut impl Write, text: &str) -> fmt::Result {
    out.write_char('"')?;
    text.chars().try_for_each(|letter| match letter {
        '"' | '\\' => write!(out, "\\{letter}"),
        ..' ' => write!(out, "\\u{:04x}", letter as u32),
        _ => out.write_char(letter),
    })?;
    out.write_char('"')
}

/// A marker that a [`Writer`](super::Writer) is about to write. Set a lone point's own properties first, and then
/// those that are computed.
pub struct Feature<'a> {
    pub(super) map: &'a View<'a>,
    pub(super) cluster: Cluster,
    pub(super) id: u64,
    pub(super) properties: &'a mut Properties,
    pub(super) scratch: &'a mut Scratch,
}

impl Feature<'_> {
    /// What it draws.
    pub fn cluster(&self) -> Cluster {
        self.cluster
    }

    /// Gives it another id than its cluster's.
    pub fn set_id(&mut self, id: u64) {
        self.id = id;
    }

    /// Sets a property, in the place of any that has the name.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn set(&mut self, name: &str, value: Value) -> Result<()> {
        self.properties.set(name, value)
    }

    /// Adds a property. If there is another value under the name, that stays, and this name gets the prefix `gsq_`.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn set_computed(&mut self, name: &str, value: Value) -> Result<()> {
        self.properties.add(["", name], value)
    }

    /// Adds `sum_NAME`: the sum of its rows' values, where NaN is missing.
    ///
    /// # Errors
    /// If a row's value is infinite, or memory runs out.
    pub fn sum(&mut self, name: &str, mut value: impl FnMut(usize) -> f64) -> Result<()> {
        let mut sum = 0.0;
        for row in self.map.rows(self.cluster.id)? {
            match value(row as usize) {
                value if value.is_finite() => sum += value,
                value if value.is_nan() => {}
                _ => return Err(Error::from(ErrorKind::NotFinite).at_row(row as usize)),
            }
        }
        self.properties.add(["sum_", name], Value::Number(sum))
    }

    /// Adds `top_category`, the commonest among its rows, and `categories`, a JSON object of the counts as text.
    /// Codes with equal labels are one category, and ties go to the lower code. Codes should be small, as there is a
    /// count for each up to the greatest.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn categories<'l>(
        &mut self,
        mut code: impl FnMut(usize) -> Option<u32>,
        mut label: impl FnMut(u32) -> &'l str,
    ) -> Result<()> {
        self.scratch.tally(self.map.rows(self.cluster.id)?.filter_map(|row| code(row as usize)))?;
        self.scratch.join_equal_labels(&mut label);
        let Scratch { text, counts, seen } = &mut *self.scratch;
        let Some(&top) = seen.iter().min_by_key(|&&code| Reverse(counts[code as usize])) else {
            return Ok(());
        };
        self.properties.add(["", "top_category"], Value::Text(label(top)))?;
        text.clear();
        for (index, &code) in seen.iter().enumerate() {
            // A message reports its failures when it is read.
            let _ = write_json_string(text.raw(if index == 0 { b"{" } else { b"," }), label(code));
            let _ = write!(text, ":{}", counts[code as usize]);
        }
        self.properties.add(["", "categories"], text_of(text.raw(b"}"))?)
    }

    /// Adds what every marker has.
    pub(super) fn finish(&mut self) -> Result<()> {
        let Cluster { weight, size, count, row, below_min_count, .. } = self.cluster;
        if count > 1 {
            self.describe_merge()?;
        }
        if below_min_count {
            self.set_computed("below_min_count", Value::Bool(true))?;
        }
        self.set_computed("weight", Value::Number(weight))?;
        self.set_computed("size", Value::Number(size))?;
        self.set_computed("leading_row", Value::Integer(row.into()))
    }

    fn describe_merge(&mut self) -> Result<()> {
        let Cluster { id, count, .. } = self.cluster;
        self.set_computed("cluster", Value::Bool(true))?;
        self.set_computed("cluster_id", Value::Integer(id.into()))?;
        self.set_computed("point_count", Value::Integer(count.into()))?;
        // As in supercluster, this is a number until there is something to abbreviate.
        let short = if count < 1000 {
            Value::Integer(count.into())
        } else {
            let _ = write!(self.scratch.text.clear(), "{}", abbreviated(count));
            text_of(&self.scratch.text)?
        };
        self.properties.add(["", "point_count_abbreviated"], short)?;
        if let (Some(splits), Some(whole)) = (self.map.lifetime(id)?.splits, self.map.expansion_zoom(id)?) {
            self.set_computed("split_zoom", Value::Number(splits))?;
            self.set_computed("expansion_zoom", Value::Integer(whole.into()))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Feature<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Feature")
            .field("id", &self.id)
            .field("cluster", &self.cluster)
            .finish_non_exhaustive()
    }
}
