//! The invariants of a finished round, by brute force.

use alloc::vec::Vec;
use core::cell::Cell;

use super::glyphs::{Glyphs, Keys, Slot};
use super::grid::{Grid, LANES};
use super::pace::End;
use super::round::{Band, Round};
use crate::rule::key::Ancestry;
use crate::solve::history::Known;

pub(super) fn check(round: &Round, known: &Known, glyphs: &Glyphs, grid: &Grid, bands: &[Band]) {
    let old = grid.strips.items.iter().flat_map(|strip| strip.slots()).map(|slot| Slot(slot as u32));
    let made = bands.iter().flat_map(|band| band.room.start + 1..band.made_end).map(Slot);
    let mut slots: Vec<_> = old.chain(made).collect();
    slots.retain(|&slot| glyphs.body(slot).parent != Slot::VOID);
    assert_eq!(check_grid(round, glyphs, grid), slots, "each glyph has one lane");

    let keys = Keys { glyphs, known, space: round.space, steps: &Cell::new(0) };
    for (at, &p) in slots.iter().enumerate() {
        let (parent, birth) = (glyphs.body(p).parent, glyphs.birth(p));
        assert!(parent == Slot::NONE || glyphs.birth(parent).children.contains(&p));
        if p.is_made() {
            assert!(birth.children.iter().all(|&child| glyphs.body(child).parent == p));
            assert!(
                round.start <= birth.time && End { time: birth.time, x: keys.first_spot(p)[0] } <= round.end
            );
        }
        for &q in slots[..at]
            .iter()
            .filter(|&&q| round.is_in_time(keys.contact([p, q]), [glyphs.body(p), glyphs.body(q)]))
        {
            assert!(!keys.is_due([p, q]), "{p:?} and {q:?} are both unmerged at their moment");
        }
    }
}

/// Returns the glyphs in all lanes, sorted.
fn check_grid(round: &Round, glyphs: &Glyphs, grid: &Grid) -> Vec<Slot> {
    let mut slots = Vec::new();
    for strip in &*grid.strips.items {
        let blocks = strip.blocks().start..strip.blocks().end + 1;
        for at in blocks.clone() {
            let (block, cell) = (&grid.blocks[at], &grid.cells[at]);
            for lane in (0..LANES).filter(|lane| block.lanes >> lane & 1 == 1) {
                let slot = grid.slot(at as u32 * LANES + lane);
                let (body, codes) = (glyphs.body(slot), if slot.is_made() { &cell.made } else { &cell.old });
                let lane = lane as usize % codes.x.len();
                assert_eq!([codes.x[lane], codes.y[lane]], [round.code(body.x), round.code(body.y)]);
                assert!((strip.bottom..strip.top).contains(&body.y) && body.size <= block.largest);
                assert!(grid.blocks[blocks.start..at].iter().all(|earlier| earlier.after <= body.x));
                assert!(grid.blocks[at + 1..blocks.end].iter().all(|later| later.before >= body.x));
                slots.push(slot);
            }
        }
    }
    slots.sort_unstable();
    slots
}
