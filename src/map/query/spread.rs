//! Places round a cluster for rows that no zoom can part.

use core::f64::consts::{PI, SQRT_2, TAU};

use crate::error::Result;
use crate::map::hierarchy::Hierarchy;
use crate::map::{Cluster, ClusterId, View};
use crate::rule::space::Shape;

/// Centres are so many times as far apart as touching markers could be.
const CLEARANCE: f64 = 1.05;

/// A cluster at a place in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScreenCluster {
    /// The cluster.
    pub cluster: Cluster,
    /// Its centre, growing to the right.
    pub x: f64,
    /// Its centre, growing downward.
    pub y: f64,
}

/// Points on rings round the origin, no two nearer than `spacing`. Each ring is filled clockwise from the top.
struct Rings {
    spacing: f64,
    radius: f64,
    /// How many points the ring has, and how many of them are taken.
    size: usize,
    taken: usize,
    /// How many points the later rings have.
    left: usize,
}

impl Rings {
    fn new(first_radius: f64, spacing: f64, count: usize) -> Self {
        Self { spacing, radius: first_radius.max(spacing), size: 0, taken: 0, left: count }
    }

    fn next(&mut self) -> (f64, f64) {
        if self.taken == self.size {
            self.radius += if self.size > 0 { self.spacing } else { 0.0 };
            let room = (PI / libm::asin(self.spacing / (2.0 * self.radius))) as usize;
            (self.size, self.taken) = (room.min(self.left).max(1), 0);
            self.left = self.left.saturating_sub(self.size);
        }
        let (sine, cosine) = libm::sincos(TAU * self.taken as f64 / self.size as f64);
        self.taken += 1;
        (self.radius * sine, -self.radius * cosine)
    }
}

impl View<'_> {
    /// Places round a cluster for a page of its [`rows`](Self::rows): up to `limit`, after skipping `offset`. Each
    /// is an offset in pixels from the cluster's centre. No two of their markers touch, and none touches the
    /// cluster's own. It is meant for a cluster that [never splits](Cluster::never_splits), and works on any.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn spread(
        &self,
        id: ClusterId,
        offset: usize,
        limit: usize,
    ) -> Result<impl ExactSizeIterator<Item = ScreenCluster> + '_> {
        let (tree, settings) = (self.tree(), self.settings());
        let page = self.rows(id)?.skip(offset).take(limit);
        let page = page.map(move |row| self.describe(&tree, tree.node(row).unwrap_or_default()));
        let largest = page.clone().map(|row| row.size).fold(0.0, f64::max);
        // Squares at any angle to each other are clear once their circumcircles are.
        let apart = CLEARANCE * if settings.shape == Shape::Square { SQRT_2 } else { 1.0 };
        let mut rings =
            Rings::new(apart * (self.cluster(id)?.size + largest) / 2.0, apart * largest, page.len());
        Ok(page.map(move |cluster| {
            let (x, y) = rings.next();
            ScreenCluster { cluster, x, y: y * settings.aspect }
        }))
    }
}
