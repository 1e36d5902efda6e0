//! The repair that follows the [steady rule](crate::map::live::steady).
//!
//! The old merges at one time count as done before any event at that time.

use super::neighbours::{self, Reach};
use super::pass::Pass;
use crate::map::live::budget::Step;
use crate::map::live::steady::bond::{Bond, Member};
use crate::map::live::steady::{Leeway, Rank};
use crate::map::nodes::records::{Records, State};
use crate::platform::{greater, lesser};
use crate::rule::ids::Node;
use crate::support::buffer::Buffer;
use crate::support::heap;

/// What an open node waits for: to merge with `partner` or, without one, to look for one.
#[derive(Clone, Copy)]
pub(super) struct Event {
    time: f64,
    node: Node,
    partner: Option<Node>,
    bond: Bond,
}

impl Event {
    fn search(node: Node, time: f64) -> Self {
        Self { time, node, partner: None, bond: Bond::NONE }
    }

    #[inline(always)]
    fn is_before(&self, other: &Self, records: &Records) -> bool {
        if self.time == other.time { self.wins_tie(other, records) } else { self.time < other.time }
    }

    /// Searches come first.
    #[inline(never)]
    fn wins_tie(&self, other: &Self, records: &Records) -> bool {
        let (Some(ours), Some(theirs)) = (self.partner, other.partner) else {
            return other.partner.is_some();
        };
        let rank = |event: &Self, partner: Node| {
            let ([p, q], contact) =
                ([&records[event.node], &records[partner]], records.contact([event.node, partner]));
            Rank::new(event.bond.weakness(records), contact, p.count + q.count, [p.lead, q.lead])
        };
        rank(self, ours) < rank(other, theirs)
    }
}

/// Carries out the events in order, until one open node is left.
pub(super) fn run(pass: &mut Pass, queue: &mut Buffer<Event>, leeway: Leeway) -> Step {
    let mut repair = SteadyRepair { pass, queue, leeway };
    for top in 0..repair.pass.scratch.tops.len() {
        repair.introduce(repair.pass.scratch.tops[top])?;
    }
    loop {
        while let Some((node, time)) = repair.pass.next_opened() {
            repair.enqueue(Event::search(node, time))?;
        }
        let records = &repair.pass.nodes.records;
        let Some(event) = heap::pop(repair.queue, |a, b| a.is_before(b, records)) else { return Ok(()) };
        if records[event.node].state != State::Open {
            continue;
        }
        if let Some(partner) = event.partner.filter(|&partner| is_alive(records, partner, event.time)) {
            repair.merge_or_give_way(event, partner)?;
        }
        if repair.pass.nodes.records[event.node].state == State::Open {
            repair.search(event.node, event.time, f64::INFINITY)?;
        }
    }
}

/// Whether a node that is born by `time` has not merged or been destroyed by then.
#[inline]
fn is_alive(records: &Records, node: Node, time: f64) -> bool {
    match records[node].state {
        State::Open => true,
        State::Closed => time < records.end(node),
        _ => false,
    }
}

struct SteadyRepair<'a, 'b> {
    pass: &'a mut Pass<'b>,
    /// One event for each open node, and stale events of nodes that have closed or died.
    queue: &'a mut Buffer<Event>,
    leeway: Leeway,
}

impl SteadyRepair<'_, '_> {
    /// The first search of a new node. It will most likely merge when it did last time, so it looks little further.
    fn introduce(&mut self, node: Node) -> Step {
        let records = &self.pass.nodes.records;
        let (born, expected) = (records[node].time, Bond::strongest(records[node].parent).time(records));
        let until =
            if expected > 0.0 { greater(born, expected) * self.leeway.holding } else { f64::INFINITY };
        self.search(node, born, until)
    }

    /// Queues an open node's earliest merge, or another search if there is none up to `until`.
    fn search(&mut self, node: Node, now: f64, until: f64) -> Step {
        let (glyph, leeway, mut first) = (self.pass.nodes.records.glyph(node), self.leeway, None::<Event>);
        neighbours::visit(
            self.pass,
            node,
            Reach { now, until, leeway: leeway.holding },
            &mut |records, work, other| {
                let (contact, present) =
                    (records.space.contact(&glyph, &records.glyph(other)), greater(now, records[other].time));
                let latest =
                    lesser(first.map_or(until, |first| first.time), records[other].horizon.get().into());
                if leeway.earliest(contact, present) > latest {
                    return None;
                }
                let bond = Bond::between(
                    records,
                    [records[node].parent, records[other].parent],
                    leeway.latest_bond(greater(contact, present)),
                    work,
                );
                let time = leeway.due(contact, bond.time(records), present);
                let event = Event { time, node, partner: Some(other), bond };
                let is_first = time <= latest && first.is_none_or(|first| event.is_before(&first, records));
                (is_first && is_alive(records, other, time)).then(|| first.insert(event).time)
            },
        )?;
        let event = first.unwrap_or(Event::search(node, until));
        self.pass.set_horizon(node, event.time)?;
        if event.time == f64::INFINITY {
            self.pass.unpaired = Some(node);
            return Ok(());
        }
        self.enqueue(event)
    }

    fn merge_or_give_way(&mut self, due: Event, partner: Node) -> Step {
        let mut taken = due;
        for node in [due.node, partner] {
            self.find_stronger(node, due.bond, &mut taken)?;
        }
        let (records, pair) = (&self.pass.nodes.records, [taken.node, taken.partner.unwrap_or(partner)]);
        let former_parent = taken.bond.former_parent(
            records,
            pair.map(|node| Member::of(records, node)),
            due.time,
            &self.pass.budget.spent,
        );
        let node = self.pass.merge(pair, pair.map(|node| records[node].lead.0), due.time)?;
        self.pass.nodes.records[node].parent = former_parent;
        self.introduce(node)
    }

    /// Replaces `taken` by any better pair of `node` that the slack allows at that time, with a bond stronger than `due`.
    fn find_stronger(&mut self, node: Node, due: Bond, taken: &mut Event) -> Step {
        let (records, now, leeway) = (&self.pass.nodes.records, taken.time, self.leeway);
        if Bond::strongest(records[node].parent) == due {
            return Ok(());
        }
        neighbours::visit(
            self.pass,
            node,
            Reach { now, until: now, leeway: leeway.giving_way },
            &mut |records, work, other| {
                let within_slack = leeway.allows(records.contact([node, other]), now);
                if within_slack && records[other].time <= now && is_alive(records, other, now) {
                    let bond = Bond::between(
                        records,
                        [records[node].parent, records[other].parent],
                        lesser(due.time(records), leeway.latest_bond(now)),
                        work,
                    );
                    let rival = Event { time: now, node, partner: Some(other), bond };
                    if bond.weakness(records) < due.weakness(records) && rival.wins_tie(taken, records) {
                        *taken = rival;
                    }
                }
                None
            },
        )
    }

    fn enqueue(&mut self, event: Event) -> Step {
        let records = &self.pass.nodes.records;
        self.queue.make_room(1)?;
        heap::push(self.queue, event, |a, b| a.is_before(b, records));
        Ok(())
    }
}
