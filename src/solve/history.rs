//! What the solver reads and writes: a record for each node, and each merge's time and children. These are a frozen
//! map's own tables, byte for byte as `docs/format.md` gives them. All are little-endian, and none needs alignment.

use core::hint::select_unpredictable;

use zerocopy::little_endian::{F64, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::platform::lanes::prefetch_at;
use crate::rule::glyph::{Point, flushed};
use crate::rule::ids::Node;
use crate::rule::placement::Placement;
use crate::support::scratch::Scratch;

/// A stored [`Node`].
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(transparent)]
pub(crate) struct Link(U32);

impl Link {
    pub const NONE: Self = Self::to(Node::NONE);

    #[inline]
    pub const fn to(node: Node) -> Self {
        Self(U32::new(node.0))
    }

    #[inline]
    pub fn get(self) -> Node {
        Node(self.0.get())
    }
}

/// What is drawn of a node.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct Record {
    pub x: F64,
    pub y: F64,
    pub weight: F64,
    /// A leaf's row, or the number of rows in a merge.
    pub row_or_count: U32,
    /// The leading leaf.
    pub lead: Link,
}

impl Record {
    #[inline]
    pub const fn new(Point { x, y, weight }: Point, row_or_count: u32, lead: Node) -> Self {
        let (x, y, weight) = (F64::new(x), F64::new(y), F64::new(weight));
        Self { x, y, weight, row_or_count: U32::new(row_or_count), lead: Link::to(lead) }
    }

    #[inline]
    pub fn point(&self) -> Point {
        Point { x: self.x.get(), y: self.y.get(), weight: self.weight.get() }
    }
}

/// The two nodes that a merge is made of, the leader first.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct Children {
    pub heavy: Link,
    pub light: Link,
}

/// One merge. With `n` points, nodes `0..n` are the points and the `k`-th merge makes node `n + k`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Merge {
    pub time: f64,
    pub heavy: Node,
    pub light: Node,
    pub merged: Point,
}

/// The bytes for each leaf that must follow the records, for the solver to work in. A history of under 8,192 leaves
/// may have fewer.
pub(crate) const SPARE_BYTES: usize = 36;

/// The tables of a run, of which the leaves and the first `merges` merges are filled.
pub(crate) struct History<'a> {
    form: Form,
    merges: usize,
    /// So many nodes weigh what the first does: all leaves, or none. That saves reading their records.
    alike: u32,
    times: &'a mut [F64],
    children: &'a mut [Children],
    /// The records, and then the spare bytes. All that is not filled yet serves as scratch.
    memory: &'a mut [u8],
}

/// How a node's record differs from its glyph.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub leaves: usize,
    /// Glyphs are as high as they are wide, so a glyph's `y` is a record's divided by this.
    pub aspect: f64,
    pub placement: Placement,
}

impl<'a> History<'a> {
    /// `memory` starts on a cache line, with the leaves' records.
    pub fn new(form: Form, times: &'a mut [F64], children: &'a mut [Children], memory: &'a mut [u8]) -> Self {
        Self { form, merges: 0, alike: 0, times, children, memory }
    }

    /// How many glyphs are alive.
    pub(super) fn live(&self) -> usize {
        self.form.leaves - self.merges
    }

    /// The memory after the records that are filled.
    pub(super) fn spare_bytes(&self) -> usize {
        self.memory.len() - (self.form.leaves + self.merges) * size_of::<Record>()
    }

    /// The tables with room for `more` merges, and as scratch the memory after that, unless `reserve` is larger.
    pub(super) fn open<'s>(&'s mut self, more: usize, reserve: Scratch<'s>) -> (Tables<'s>, Scratch<'s>) {
        let mut spare = Scratch(self.memory);
        let records = spare.take(self.form.leaves + self.merges + more);
        let (form, merges) = (self.form, &mut self.merges);
        let tables = Tables {
            form,
            merges,
            alike: &mut self.alike,
            records,
            times: self.times,
            children: self.children,
        };
        (tables, if spare.0.len() > reserve.0.len() { spare } else { reserve })
    }
}

pub(super) struct Tables<'a> {
    form: Form,
    merges: &'a mut usize,
    alike: &'a mut u32,
    records: &'a mut [Record],
    times: &'a mut [F64],
    children: &'a mut [Children],
}

/// The places of some merges that follow each other.
pub(super) struct Rows<'a> {
    pub records: &'a mut [Record],
    pub times: &'a mut [F64],
    pub children: &'a mut [Children],
}

impl Tables<'_> {
    pub fn live(&self) -> usize {
        self.form.leaves - *self.merges
    }

    #[inline]
    pub fn known(&self) -> Known<'_> {
        Known {
            form: self.form,
            alike: *self.alike,
            records: &self.records[..self.form.leaves + *self.merges],
        }
    }

    /// Notes that all leaves have one weight.
    pub fn note_equal_weights(&mut self) {
        *self.alike = self.form.leaves as u32;
    }

    /// Counts `more` merges as made, for the caller to fill in.
    pub fn append(&mut self, more: usize) -> (Known<'_>, Rows<'_>) {
        let added = *self.merges..*self.merges + more;
        *self.merges = added.end;
        let (known, records) =
            self.records[..self.form.leaves + added.end].split_at_mut(self.form.leaves + added.start);
        let rows =
            Rows { records, times: &mut self.times[added.clone()], children: &mut self.children[added] };
        (Known { form: self.form, alike: *self.alike, records: known }, rows)
    }

    #[inline]
    pub fn push(&mut self, Merge { time, heavy, light, merged }: Merge) {
        let (known, rows) = self.append(1);
        let (first, second) = (known.bulk(heavy), known.bulk(light));
        rows.records[0] = known.record(merged, first.count + second.count, first.lead);
        rows.times[0] = time.into();
        rows.children[0] = Children { heavy: Link::to(heavy), light: Link::to(light) };
    }
}

/// The nodes so far.
#[derive(Clone, Copy)]
pub(super) struct Known<'a> {
    form: Form,
    alike: u32,
    records: &'a [Record],
}

/// What a merge needs to know of a glyph beside its centre.
#[derive(Clone, Copy)]
pub(super) struct Bulk {
    pub weight: f64,
    pub count: u32,
    pub lead: Node,
}

impl Known<'_> {
    pub fn leaves(&self) -> usize {
        self.form.leaves
    }

    /// The node that the next merge makes.
    #[inline]
    pub fn next_node(&self) -> Node {
        Node(self.records.len() as u32)
    }

    /// A leaf as a glyph.
    #[inline]
    pub fn point(&self, leaf: usize) -> Point {
        let point = self.records[leaf].point();
        if self.form.aspect == 1.0 {
            point
        } else {
            Point { y: flushed(point.y / self.form.aspect), ..point }
        }
    }

    /// The first node with the same weight, as far as is known.
    #[inline(always)]
    fn weighed(&self, node: Node) -> usize {
        select_unpredictable(node.0 < self.alike, 0, node.index())
    }

    #[inline]
    pub fn weight(&self, node: Node) -> f64 {
        self.records[self.weighed(node)].weight.get()
    }

    #[inline]
    pub fn bulk(&self, node: Node) -> Bulk {
        let record = &self.records[self.weighed(node)];
        let merged = (record.row_or_count.get(), record.lead.get());
        let (count, lead) = select_unpredictable(node.index() < self.form.leaves, (1, node), merged);
        Bulk { weight: record.weight.get(), count, lead }
    }

    #[inline]
    pub fn prefetch_bulk(&self, node: Node) {
        prefetch_at(self.records.as_ptr().wrapping_add(self.weighed(node)));
    }

    /// The record of a merged glyph. One that stands on a row has the very position that the row was given.
    #[inline]
    pub fn record(&self, glyph: Point, count: u32, lead: Node) -> Record {
        let Form { aspect, placement, .. } = self.form;
        let is_on_row = aspect != 1.0 && placement == Placement::Row;
        let y = if is_on_row { self.records[lead.index()].y.get() } else { glyph.y * aspect };
        Record::new(Point { y, ..glyph }, count, lead)
    }
}
