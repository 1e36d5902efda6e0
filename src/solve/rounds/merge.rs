//! Makes a glyph of each chosen pair. The work is cut into short loops, of which the processor overlaps more turns.

use core::hint::select_unpredictable as select;
use core::ops::Range;

use super::glyphs::{Birth, Body, Keys, Slot};
use super::pace::{Halt, MOST_SIZE_RATIO, cost};
use super::round::Round;
use super::search::Query;
use super::worker::{Outcome, Worker};
use crate::platform::greater;
use crate::platform::lanes::BLOCK;
use crate::rule::key::{self, Ancestry};

impl Worker<'_> {
    /// Queues a search for each new glyph.
    pub fn merge_chosen(&mut self) -> Outcome {
        if self.free.len() < self.chosen.len() {
            return Err(Halt::Full);
        } else if self.doubts.room() < self.chosen.len() {
            return Err(Halt::Crowded);
        }
        self.claim();
        let made = self.free.start..self.free.start + self.chosen.len() as u32;
        self.free.start = made.end;
        self.make(made.clone());
        self.find_prefixes();
        self.find_homes(made.clone());
        self.enter()?;
        self.tally.made += made.len();
        self.tally.work += made.len() as u64 * cost::MERGE;
        if self.tally.largest > MOST_SIZE_RATIO * self.round.largest { Err(Halt::Outgrown) } else { Ok(()) }
    }

    /// Gives the glyphs of the chosen pairs their parents, in the free slots.
    #[inline(never)]
    fn claim(&mut self) {
        let (known, mut glyphs, mut parent) = (self.known, self.glyphs.lend(), self.free.start);
        self.chosen.retain(|&mut pair| {
            if glyphs.either_parent(pair.slots) != Slot::NONE {
                // A pair of the same priority has taken one of the two, or one was taken back.
                self.doubts.push(pair.slots);
                return false;
            }
            for slot in pair.slots {
                let body = glyphs.body_mut(slot);
                body.parent = Slot(parent);
                known.prefetch_bulk(body.recorded(slot));
            }
            parent += 1;
            true
        });
    }

    /// Fills the slots. It lists the merges that another has set off.
    #[inline(never)]
    fn make(&mut self, made: Range<u32>) {
        let (round @ Round { rule, space, .. }, known) = (self.round, self.known);
        let mut glyphs = self.glyphs.lend();
        self.set_off.append_with(|set_off| {
            for (made, pair) in made.zip(&*self.chosen) {
                let mut slots = pair.slots;
                if glyphs.body(slots[0]).shares_spot(glyphs.body(slots[1])) {
                    // Of two equal glyphs the older leads, so it gets the lower id.
                    let keys = Keys { glyphs: &glyphs, known: &known, space, steps: &self.key_steps };
                    if keys.later_born(slots) == slots[0] {
                        slots.reverse();
                    }
                }
                let parts = [glyphs.part(slots[0], 0, &known), glyphs.part(slots[1], 1, &known)];
                let contact = space.contact(&parts[0].glyph, &parts[1].glyph);
                debug_assert!(round.is_in_time(contact, slots.map(|slot| glyphs.body(slot))));
                let born = greater(parts[0].born, parts[1].born);
                let leads = rule
                    .placement
                    .leader([&parts[0].glyph, &parts[1].glyph], |at| known.weight(parts[at].lead));
                // Either is as likely to lead. Hiding them makes the compiler choose by address, and not by a branch.
                let parts = core::hint::black_box(&parts);
                let (leader, other) = (&parts[leads], &parts[1 - leads]);
                let point = rule.placement.merge(space, &leader.glyph, &other.glyph);
                glyphs.births[made as usize] = Birth {
                    time: greater(contact, born),
                    weight: point.weight,
                    children: [leader.slot, other.slot],
                    names: [leader.name, other.name],
                    count: leader.count + other.count,
                    lead: leader.lead.0,
                    prefix: Slot::NONE,
                    home: Slot::NONE,
                };
                let size = rule.law.size(point.weight);
                glyphs.bodies[1][made as usize] =
                    Body { x: point.x, y: point.y, size, tag: 0, parent: Slot::NONE };
                set_off.push_if(slots, contact <= born);
            }
        });
    }

    /// Completes the keys of the merges that another has set off.
    #[inline(never)]
    fn find_prefixes(&mut self) {
        while let Some(slots) = self.set_off.pop() {
            let keys = self.keys();
            let key = keys.key_after(keys.later_born(slots), slots, keys.contact(slots));
            // Sorting by this key will take that many steps, so they are counted while the round can still give up.
            key::length(&keys, &key);
            let made = self.glyphs.body(slots[0]).parent;
            self.glyphs.births[made.index()].prefix = key.prefix;
        }
    }

    /// Gives each new glyph its home, and a query that lacks only its own lane.
    #[inline(never)]
    fn find_homes(&mut self, made: Range<u32>) {
        let (mut glyphs, grid) = (self.glyphs.lend(), self.grid.lend());
        self.queries.append_with(|queries| {
            for from in made.map(Slot) {
                let (Body { x, y, .. }, children) =
                    (glyphs.bodies[1][from.index()], glyphs.births[from.index()].children);
                // The centre lies between the children's, and so in the strip of one of them.
                let homes = children.map(|child| glyphs.home(child));
                let strip = &grid.strips[grid.blocks[homes[0].index() / BLOCK].strip as usize];
                let home = select((strip.bottom <= y) & (y < strip.top), homes[0], homes[1]);
                glyphs.births[from.index()].home = home;
                let (block, [p, q]) =
                    (grid.block_for(x, home.index() / BLOCK), children.map(|child| glyphs.lane(child)));
                queries.push(Query { from, block: block as u32, skipped: [0, p, q] });
            }
        });
    }

    /// Gives each new glyph a lane.
    #[inline(never)]
    fn enter(&mut self) -> Outcome {
        let (round, mut made, mut grid) = (self.round, self.glyphs.bodies[1].lend(), self.grid.lend());
        let mut largest = self.tally.largest;
        for Query { from, block, skipped } in &mut *self.queries {
            let body = &mut made[from.index()];
            let codes = [round.code(body.x), round.code(body.y)];
            body.tag = grid.enter(*block as usize, *from, body, codes).ok_or(Halt::Crowded)?;
            (skipped[0], largest) = (body.tag, greater(largest, body.size));
        }
        self.tally.largest = largest;
        Ok(())
    }
}
