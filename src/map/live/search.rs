//! Finds the nodes of a live map that a window shows.

use super::nodes::Nodes;
use crate::map::hierarchy::Marker;
use crate::map::options::Settings;
use crate::map::window::Window;
use crate::rule::ids::Node;
use crate::rule::law::SizeLaw;

#[derive(Clone)]
pub(crate) struct Search;

impl Search {
    pub fn new(nodes: &Nodes, _: &Settings, _: Window, _merged: f64, _time: f64) -> Self {
        match *nodes {}
    }

    pub fn next(&mut self, nodes: &Nodes, _: &SizeLaw) -> Option<(Node, Marker, f64)> {
        match *nodes {}
    }
}
