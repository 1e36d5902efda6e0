//! The nodes of a live map.

use core::ops::Range;

use crate::error::Result;
use crate::map::hierarchy::{Hierarchy, Marker};
use crate::rule::ids::Node;

/// Has no values, as nothing makes a live map.
pub(crate) enum Nodes {}

impl Hierarchy for Nodes {
    fn row_count(&self) -> usize {
        match *self {}
    }

    fn kept_count(&self) -> usize {
        match *self {}
    }

    fn merge_ids(&self) -> Range<u32> {
        match *self {}
    }

    fn root(&self) -> Option<Node> {
        match *self {}
    }

    fn node(&self, _: u32) -> Result<Node> {
        match *self {}
    }

    fn id(&self, _: Node) -> u32 {
        match *self {}
    }

    fn marker(&self, _: Node) -> Marker {
        match *self {}
    }

    fn time(&self, _: Node) -> f64 {
        match *self {}
    }

    fn parent(&self, _: Node) -> Option<Node> {
        match *self {}
    }

    fn children(&self, _: Node) -> Option<[Node; 2]> {
        match *self {}
    }
}
