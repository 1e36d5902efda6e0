//! The items of a map's tables, byte for byte as `docs/format.md` gives them. All are little-endian, and none needs
//! alignment.

use zerocopy::little_endian::{F32, F64, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::platform::{greater, lesser};
use crate::rule::glyph::Point;
use crate::rule::ids::Node;
pub(crate) use crate::solve::history::{Children, Link, Record};

/// Entries in a [`Page`].
pub(crate) const PAGE: usize = 64;
/// Boxes in a [`Group`].
pub(crate) const GROUP: usize = 8;
/// Places in a lowest [`Block`].
pub(crate) const BLOCK: usize = 64;

/// What some points cover, with enough to tell whether the short way round crosses the antimeridian.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// The least `x`, `y`, and `x` in the eastern hemisphere.
    pub low: [f64; 3],
    /// The greatest `x`, `y`, and `x` in the western hemisphere.
    pub high: [f64; 3],
}

impl Extent {
    pub const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    #[inline]
    pub fn of(Point { x, y, .. }: Point) -> Self {
        // Either hemisphere is as likely, so a table takes the place of a branch.
        let western = usize::from(x < 0.5);
        let (east, west) = ([x, f64::INFINITY][western], [f64::NEG_INFINITY, x][western]);
        Self { low: [x, y, east], high: [x, y, west] }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1, 2].map(|i| lesser(other.low[i], self.low[i])),
            high: [0, 1, 2].map(|i| greater(other.high[i], self.high[i])),
        }
    }
}

/// Sums up some consecutive places of the rows' order.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct Block {
    low: [F64; 3],
    high: [F64; 3],
    latest_join: U64,
}

impl Block {
    pub fn new(Extent { low, high }: Extent, latest_join: Node) -> Self {
        Self { low: low.map(F64::new), high: high.map(F64::new), latest_join: U64::new(latest_join.0.into()) }
    }

    #[inline]
    pub fn extent(&self) -> Extent {
        Extent { low: self.low.map(F64::get), high: self.high.map(F64::get) }
    }

    /// The last merge that joins one of its rows to the row before.
    #[inline]
    pub fn latest_join(&self) -> Node {
        Node(self.latest_join.get() as u32)
    }
}

/// The nodes under one lowest box of the index, each with its position and lifetime rounded to bytes.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct Page {
    pub x: [u8; PAGE],
    pub y: [u8; PAGE],
    pub born: [u8; PAGE],
    pub dies: [u8; PAGE],
    pub nodes: [Link; PAGE],
}

impl Page {
    /// A page in which no query finds anything.
    pub const BLANK: Self =
        Self { x: [255; _], y: [255; _], born: [255; _], dies: [0; _], nodes: [Link::NONE; _] };
}

/// Eight sibling boxes of the index, field by field, so that one vector operation tests them all.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub(crate) struct Group {
    pub min_x: [F32; GROUP],
    pub min_y: [F32; GROUP],
    pub max_x: [F32; GROUP],
    pub max_y: [F32; GROUP],
    pub max_size: [F32; GROUP],
    pub min_node: [Link; GROUP],
    pub max_parent: [Link; GROUP],
}
