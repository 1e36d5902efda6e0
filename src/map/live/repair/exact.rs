//! The repair that gives the hierarchy of a fresh build.
//!
//! A hierarchy obeys the rule exactly when no pair of nodes is still alive after its own [key](crate::rule::key). So each open node
//! queues its least key, and the least valid key in the queue is the rule's next merge.

use super::neighbours::{self, Reach};
use super::pass::Pass;
use crate::map::live::budget::Step;
use crate::map::live::keys::Keys;
use crate::map::nodes::records::State;
use crate::platform::greater;
use crate::rule::ids::Node;
use crate::rule::key::{Ancestry, Key};
use crate::support::buffer::Buffer;
use crate::support::heap;

/// What an open node waits for.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// To look for a partner, before every merge at that time.
    Search { node: Node, time: f64 },
    /// To merge. The node is the first of the key's pair.
    Merge(Key<Node>),
}

impl Event {
    #[inline(always)]
    fn is_before(&self, other: &Self, keys: Keys) -> bool {
        match (self, other) {
            (Self::Merge(key), Self::Merge(other)) => keys.is_before(key, other),
            (Self::Search { time, .. }, Self::Merge(other)) => *time <= other.time,
            (Self::Search { time, .. } | Self::Merge(Key { time, .. }), Self::Search { time: other, .. }) => {
                time < other
            }
        }
    }
}

/// Carries out the events in order, until one open node is left.
pub(super) fn run(pass: &mut Pass, queue: &mut Buffer<Event>) -> Step {
    let mut repair = ExactRepair { pass, queue };
    for top in 0..repair.pass.scratch.tops.len() {
        repair.search(repair.pass.scratch.tops[top], 0.0)?;
    }
    loop {
        while let Some((node, time)) = repair.pass.next_opened() {
            repair.enqueue(Event::Search { node, time })?;
        }
        let keys = Keys { records: &repair.pass.nodes.records, work: &repair.pass.budget.spent };
        let is_open = |node: Node| keys.records[node].state == State::Open;
        match heap::pop(repair.queue, |a, b| a.is_before(b, keys)) {
            None => return Ok(()),
            Some(Event::Merge(key)) if is_open(key.pair[0]) && keys.is_alive(key.pair[1], &key) => {
                repair.merge(&key)?;
            }
            Some(Event::Search { node, time } | Event::Merge(Key { pair: [node, _], time, .. })) => {
                if is_open(node) { repair.search(node, time)? } else { repair.pass.budget.spend(1)? }
            }
        }
    }
}

struct ExactRepair<'a, 'b> {
    pass: &'a mut Pass<'b>,
    /// One event for each open node, and stale events of nodes that have closed or died.
    queue: &'a mut Buffer<Event>,
}

impl ExactRepair<'_, '_> {
    /// Queues an open node's least key, and makes the time of that its horizon.
    fn search(&mut self, node: Node, now: f64) -> Step {
        let least = self.least_key(node, now)?;
        self.pass.set_horizon(node, least.map_or(f64::INFINITY, |key| key.time))?;
        match least {
            Some(key) => self.enqueue(Event::Merge(key))?,
            None => self.pass.unpaired = Some(node),
        }
        Ok(())
    }

    /// The least key of `node` with another that is alive at that key, among those whose horizons reach it.
    fn least_key(&mut self, node: Node, now: f64) -> Step<Option<Key<Node>>> {
        let (records, mut least) = (&self.pass.nodes.records, None::<Key<Node>>);
        let (glyph, born) = (records.glyph(node), records[node].time);
        let reach = Reach { now, until: f64::INFINITY, leeway: 1.0 };
        neighbours::visit(self.pass, node, reach, &mut |records, work, other| {
            let (keys, contact) =
                (Keys { records, work }, records.space.contact(&glyph, &records.glyph(other)));
            let time = greater(contact, greater(born, records[other].time));
            if least.is_some_and(|least| time > least.time) || time > f64::from(records[other].horizon.get())
            {
                return None;
            }
            let key = keys.key_of_pair([node, other], contact);
            (keys.is_alive(other, &key) && least.is_none_or(|least| keys.is_before(&key, &least))).then(
                || {
                    least = Some(key);
                    time
                },
            )
        })?;
        Ok(least)
    }

    fn merge(&mut self, key: &Key<Node>) -> Step {
        let (records, mut precedence) = (&self.pass.nodes.records, [0, 1]);
        if records.centre(key.pair[0]) == records.centre(key.pair[1]) {
            // Equal glyphs go by the rule's ids, which follow the order of birth.
            let later = Keys { records, work: &self.pass.budget.spent }.later_born(key.pair);
            precedence = key.pair.map(|node| (node == later).into());
        }
        let node = self.pass.merge(key.pair, precedence, key.time)?;
        self.pass.nodes.records[node].prefix = key.prefix;
        self.search(node, key.time)
    }

    fn enqueue(&mut self, event: Event) -> Step {
        let keys = Keys { records: &self.pass.nodes.records, work: &self.pass.budget.spent };
        self.queue.make_room(1)?;
        heap::push(self.queue, event, |a, b| a.is_before(b, keys));
        self.pass.budget.spend(u64::from(self.queue.len().ilog2()))
    }
}
