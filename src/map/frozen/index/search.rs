//! Walks one level's tree. The tree's shape follows from the counts, so no contents can prolong the walk.

use core::ops::Range;

use super::prefilter::{Filtered, Prefilter};
use super::rounding::Moments;
use crate::map::frozen::levels::{MAX_LAYERS, levels};
use crate::map::frozen::records::{GROUP, PAGE};
use crate::map::frozen::tables::{AHEAD, Marker, Tables, prefetch, prefetch_whole};
use crate::map::options::Settings;
use crate::map::window::Window;
use crate::platform::lanes::Unit;
use crate::rule::glyph::Point;
use crate::rule::ids::Node;
use crate::rule::law::SizeLaw;

/// Pages, and then nodes, are fetched up to so many at a time, so that their cache misses overlap.
const PAGES: usize = 16;
const NODES: usize = if cfg!(target_os = "none") { PAGE } else { 256 };

/// The nodes alive at a cut whose squares meet a window.
#[derive(Clone)]
pub struct Search {
    window: Window,
    prefilter: Prefilter,
    cut: Node,
    /// Times a size, how far a marker reaches across and down.
    reach: [f64; 2],
    /// Every marker's size, under the constant law.
    only_size: Option<f64>,
    first_page: u32,
    /// For each layer from the lowest: its first group, the group being read, and the lanes still to visit.
    first_groups: [u32; MAX_LAYERS],
    groups: [u32; MAX_LAYERS],
    lanes: [u8; MAX_LAYERS],
    layer: usize,
    pages: [u32; PAGES],
    unread_pages: Range<usize>,
    nodes: [u32; NODES],
    unread_nodes: Range<usize>,
}

impl Search {
    pub fn new(
        tables: &Tables,
        unit: Unit,
        settings: &Settings,
        window: Window,
        cut: Node,
        time: f64,
    ) -> Self {
        let (law, reach) = (&settings.size, [time / 2.0, time / 2.0 * settings.aspect]);
        let only_size = law.is_constant().then(|| law.size(1.0));
        let alive = 2 * tables.kept - cut.0;
        let level = levels(tables.kept).find(|level| alive > level.to || level.to == 1);
        let moment = level.map_or(0, |level| Moments::new(&level).of(cut));
        let mut search = Self {
            prefilter: Prefilter::new(unit, &window, reach, only_size.unwrap_or(0.0), cut, moment),
            window,
            cut,
            reach,
            only_size,
            first_page: 0,
            first_groups: [0; MAX_LAYERS],
            groups: [0; MAX_LAYERS],
            lanes: [0; MAX_LAYERS],
            layer: 0,
            pages: [0; PAGES],
            unread_pages: 0..0,
            nodes: [0; NODES],
            unread_nodes: 0..0,
        };
        if let Some(level) = level {
            let mut first = level.first_group;
            for (layer, count) in level.layers().enumerate() {
                (search.layer, search.first_groups[layer]) = (layer, first as u32);
                first += count;
            }
            search.first_page = level.first_page as u32;
            search.enter(tables, 0);
        }
        search
    }

    /// The next node, with its record and size.
    #[inline(always)]
    pub fn next(&mut self, tables: &Tables, law: &SizeLaw) -> Option<(Node, Marker, f64)> {
        if self.unread_nodes.is_empty() {
            self.refill(tables, law);
        }
        let at = self.unread_nodes.next()?;
        let node = Node(self.nodes[at % NODES]);
        tables.prefetch(Node(self.nodes[(at + AHEAD) % NODES]));
        let record = tables.marker(node);
        Some((node, record, self.only_size.unwrap_or_else(|| sized(law, record.point.weight))))
    }

    /// How many more nodes there are at least.
    pub fn known(&self) -> usize {
        self.unread_nodes.len()
    }

    #[inline(never)]
    fn refill(&mut self, tables: &Tables, law: &SizeLaw) {
        self.unread_nodes = 0..0;
        while self.unread_nodes.is_empty() {
            let (mut sure, doubtful) = self.gather(tables);
            if sure == 0 && doubtful == NODES {
                return;
            }
            for index in doubtful..NODES {
                let node = Node(self.nodes[index]);
                let (Point { x, y, weight }, parent) = (tables.point(node), tables.parent(node));
                let size = sized(law, weight);
                let alive = node < self.cut && parent.is_none_or(|parent| parent >= self.cut);
                self.nodes[sure % NODES] = node.0;
                sure += usize::from(
                    alive & !self.window.misses([x, y], [x, y], self.reach.map(|reach| reach * size)),
                );
            }
            self.unread_nodes = 0..sure;
        }
    }

    /// Lists nodes from the next pages: results at the front, and those that only their records can decide at
    /// the back. Returns where the former end and the latter start.
    #[inline]
    fn gather(&mut self, tables: &Tables) -> (usize, usize) {
        let (tables, last, mut sure, mut doubtful) = (*tables, self.cut.0.wrapping_sub(1), 0, NODES);
        let pages = tables.pages;
        while sure + PAGE <= doubtful {
            if self.unread_pages.is_empty() {
                self.find_pages(&tables);
            }
            let Some(index) = self.unread_pages.next().map(|at| self.pages[at % PAGES]) else { break };
            let group = tables.groups.get((self.first_groups[0] + index / GROUP as u32) as usize);
            let (Some(group), Some(page)) = (group, pages.get((self.first_page + index) as usize)) else {
                continue;
            };
            let Some(listed) = self.nodes[sure..].first_chunk_mut() else { break };
            let Filtered { sure: more, mut doubts } =
                self.prefilter.page(page, group, index as usize % GROUP, listed);
            sure += more;
            while doubts != 0 {
                let node = page.nodes[doubts.trailing_zeros() as usize].get();
                tables.prefetch(node);
                prefetch(tables.parents, node.index());
                (doubtful, doubts) = (doubtful - 1, doubts & (doubts - 1));
                self.nodes[doubtful % NODES] = node.0;
            }
        }
        // Only a damaged page names a node beyond the cut.
        self.nodes[..sure].iter_mut().for_each(|node| *node = last.min(*node));
        self.nodes[..sure.min(AHEAD)].iter().for_each(|&node| tables.prefetch(Node(node)));
        (sure, doubtful)
    }

    fn find_pages(&mut self, tables: &Tables) {
        let mut count = 0;
        while count < PAGES
            && let Some(page) = self.next_page(tables)
        {
            prefetch_whole(tables.pages, (self.first_page + page) as usize);
            self.pages[count] = page;
            count += 1;
        }
        self.unread_pages = 0..count;
    }

    #[inline]
    fn next_page(&mut self, tables: &Tables) -> Option<u32> {
        loop {
            let lanes = self.lanes.get_mut(self.layer)?;
            if *lanes == 0 {
                self.layer += 1;
                continue;
            }
            let child = self.groups[self.layer] * GROUP as u32 + lanes.trailing_zeros();
            *lanes &= *lanes - 1;
            if self.layer == 0 {
                return Some(child);
            }
            self.layer -= 1;
            self.enter(tables, child);
        }
    }

    #[inline]
    fn enter(&mut self, tables: &Tables, index: u32) {
        let group = tables.groups.get((self.first_groups[self.layer] + index) as usize);
        let mut lanes = group.map_or(0, |group| self.prefilter.boxes(group));
        (self.groups[self.layer], self.lanes[self.layer]) = (index, lanes);
        // The lowest groups are too many to stay in the cache.
        while self.layer == 1 && lanes != 0 {
            let child = self.first_groups[0] + index * GROUP as u32 + lanes.trailing_zeros();
            prefetch_whole(tables.groups, child as usize);
            lanes &= lanes - 1;
        }
    }
}

/// Keeps the laws' code out of the loops.
#[inline(never)]
fn sized(law: &SizeLaw, weight: f64) -> f64 {
    law.size(weight)
}
