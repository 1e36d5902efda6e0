//! Lists the nodes of a live map that are alive at a time and meet a window.

use super::index::TOP;
use super::index::cells::{Cell, LANES, Quad, STEPS, lanes_where};
use super::index::coarse::Coarse;
use super::nodes::Nodes;
use super::pool::NONE;
use crate::map::hierarchy::Marker;
use crate::map::options::Settings;
use crate::map::window::Window;
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;
use crate::rule::law::SizeLaw;

/// Walks the index depth first. Quads know their parents, so it needs no stack.
#[derive(Clone)]
pub(crate) struct Search {
    window: Window,
    /// The window as the index sees it, and perhaps a little larger.
    stretched: Window,
    aspect: f64,
    /// Merges up to this time have happened. If it is negative, stacks are listed as their rows.
    merged: f64,
    /// Half the time at which markers are drawn.
    half_time: f64,
    /// An entry that is alive is born no later than this.
    born: Coarse,
    /// An entry that is alive has no earlier horizon.
    horizon: Coarse,
    /// The cell to look at next.
    cell: Cell,
    /// The window in the steps of the cell whose blocks are being read.
    steps: Window<i16>,
    next_block: u32,
    /// The entries of the last block that may be results, and one bit for each that is still to be tried.
    candidates: [Node; LANES],
    lanes: u32,
    /// The next leaf of a stack that is being listed.
    leaf: Option<Node>,
}

impl Search {
    /// For the nodes that are alive after all merges up to `merged`, drawn as at `time`.
    pub fn new(_nodes: &Nodes, settings: &Settings, window: Window, merged: f64, time: f64) -> Self {
        let stretch = |y: f64, outward: f64| match y / settings.aspect {
            y if y.is_finite() => y + outward * (4.0 * f64::EPSILON * y.abs() + 1e-97),
            y => y,
        };
        Self {
            window,
            stretched: Window {
                min_y: stretch(window.min_y, -1.0),
                max_y: stretch(window.max_y, 1.0),
                ..window
            },
            aspect: settings.aspect,
            merged,
            half_time: time / 2.0,
            born: Coarse::below(merged),
            horizon: Coarse::above(merged),
            cell: Cell::new(TOP, 0),
            steps: Window { min_x: 0, min_y: 0, max_x: 0, max_y: 0, west_of: 0, east_of: 0 },
            next_block: NONE,
            candidates: [Node::NONE; LANES],
            lanes: 0,
            leaf: None,
        }
    }

    /// The next result, and its size.
    #[inline]
    pub fn next(&mut self, nodes: &Nodes, law: &SizeLaw) -> Option<(Node, Marker, f64)> {
        loop {
            let node = self.next_alive(nodes)?;
            let marker = nodes.records.marker(node);
            let (centre, size) = ([marker.point.x, marker.point.y], law.size(marker.point.weight));
            let reach = self.half_time * size;
            if !self.window.misses(centre, centre, [reach, reach * self.aspect]) {
                return Some((node, marker, size));
            }
        }
    }

    #[inline]
    fn next_alive(&mut self, nodes: &Nodes) -> Option<Node> {
        loop {
            if let Some(leaf) = self.leaf {
                self.leaf = next_in_stack(nodes, leaf);
                return Some(leaf);
            }
            if self.lanes == 0 {
                self.find_candidates(nodes)?;
            }
            let node = self.candidates[self.lanes.trailing_zeros() as usize % LANES];
            self.lanes &= self.lanes - 1;
            let record = &nodes.records[node];
            if self.merged < 0.0 {
                self.leaf = (record.time == 0.0).then(|| first_leaf(nodes, node));
            } else if record.time <= self.merged
                && (self.horizon < record.horizon
                    || record.parent == Node::NONE
                    || self.merged < nodes.records.end(node))
            {
                return Some(node);
            }
        }
    }

    /// Goes on to the next block that has any.
    fn find_candidates(&mut self, nodes: &Nodes) -> Option<()> {
        while self.lanes == 0 {
            while self.next_block == NONE {
                self.enter_cell(nodes)?;
            }
            let block = &nodes.index.blocks[self.next_block];
            self.lanes = lanes_where(|lane| {
                let centre = [block.x[lane], block.y[lane]];
                let alive = (block.born[lane] <= self.born) & (block.horizon[lane] >= self.horizon);
                alive & !self.steps.misses(centre, centre, [0; 2])
            });
            (self.candidates, self.next_block) = (block.node, block.next);
        }
        Some(())
    }

    /// Starts on the entries of `cell` if any could be a result, and moves `cell` on.
    fn enter_cell(&mut self, nodes: &Nodes) -> Option<()> {
        let (quads, mut cell) = (&nodes.index.quads, Some(self.cell).filter(|&cell| cell != Cell::NONE)?);
        let (quad, quadrant) = (&quads[cell.quad()], cell.quadrant());
        let (corner, reach) = (quad.corner(quadrant), self.half_time * f64::from(quad.size[quadrant]));
        if quad.horizon[quadrant] >= self.horizon.get()
            && !self.stretched.misses(corner, corner.map(|edge| edge + quad.side), [reach; 2])
        {
            if quad.born[quadrant] <= self.born.get() {
                (self.steps, self.next_block) = (self.in_steps(quad, corner, reach), quad.head[quadrant]);
            }
            if quad.child[quadrant] != NONE {
                self.cell = Cell::new(quad.child[quadrant], 0);
                return Some(());
            }
        }
        while cell != Cell::NONE && cell.quadrant() == 3 {
            cell = quads[cell.quad()].parent;
        }
        self.cell = if cell == Cell::NONE { cell } else { Cell::new(cell.quad(), cell.quadrant() + 1) };
        Some(())
    }

    /// The window, grown by `reach`, in the steps of a cell. Entries are rounded in the same way, which keeps order.
    fn in_steps(&self, quad: &Quad, [x, y]: [f64; 2], reach: f64) -> Window<i16> {
        let scale = quad.steps_per_unit();
        // Infinity less infinity is NaN, which the inner comparison turns into the side that lets all pass.
        let low = |edge: f64, corner: f64| {
            lesser(greater((edge - reach - corner) * scale, -1.0), STEPS - 1.0) as i16
        };
        let high = |edge: f64, corner: f64| {
            greater(lesser((edge + reach - corner) * scale, STEPS - 1.0), -1.0) as i16
        };
        let Window { min_x, min_y, max_x, max_y, west_of, east_of } = self.stretched;
        Window {
            min_x: low(min_x, x),
            min_y: low(min_y, y),
            east_of: low(east_of, x),
            max_x: high(max_x, x),
            max_y: high(max_y, y),
            west_of: high(west_of, x),
        }
    }
}

fn first_leaf(nodes: &Nodes, mut node: Node) -> Node {
    while !nodes.records[node].is_leaf() {
        node = nodes.records[node].children[0];
    }
    node
}

fn next_in_stack(nodes: &Nodes, mut node: Node) -> Option<Node> {
    while !nodes.records[node].is_indexed() {
        let parent = nodes.records[node].parent;
        let [heavy, light] = nodes.records[parent].children;
        if node == heavy {
            return Some(first_leaf(nodes, light));
        }
        node = parent;
    }
    None
}
