//! Ends a round: sorts its merges by their keys, which gives them their nodes, and writes them to the history. The made
//! glyphs that are still alive become old ones.

use core::cell::Cell;
use core::hint::select_unpredictable as select;

use zerocopy::{FromBytes, IntoBytes};

use super::glyphs::{Body, Glyphs, Keys, Slot};
use super::pace::Tally;
use super::round::{Band, Round};
use super::sample::EARLIEST;
use crate::error::Result;
use crate::platform::lanes::{BLOCK, prefetch_at};
use crate::platform::{greater, rounded};
use crate::rule::glyph::Point;
use crate::rule::ids::Node;
use crate::rule::key::Ancestry;
use crate::solve::history::{Children, Known, Link, Rows, Tables};
use crate::support::crew::{Crew, SharedWord};
use crate::support::deal::Dealt;
use crate::support::scratch::{Scratch, Share};
use crate::support::{radix, sort};

/// The scratch for each slot of a made glyph: an item as it is dealt and as it is sorted, a node, and the buckets' edges.
pub(super) const BYTES_A_GLYPH: usize = 2 * size_of::<Item>() + size_of::<SharedWord>() + 2;
/// How many merges ahead their glyphs are asked for.
const AHEAD: usize = 16;

#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
struct Item {
    /// Infinite for a merge that was taken back.
    time: f64,
    slot: Slot,
    prefix: Slot,
}

/// The node of each made glyph.
struct Nodes<'a>(&'a [SharedWord]);

impl Nodes<'_> {
    #[inline]
    fn of(&self, made: Slot) -> &SharedWord {
        &self.0[select(made.is_made(), made.0 ^ Slot::FIRST_MADE.0, 0) as usize]
    }
}

pub(super) fn record(
    round: &Round,
    crew: &mut Crew,
    mut scratch: Scratch,
    tables: &mut Tables,
    glyphs: &mut Glyphs,
    bands: &[Band],
) -> Result<()> {
    let Tally { made, taken_back, .. } = Tally::of(bands);
    let (nodes, sorted) =
        (Nodes(scratch.take(glyphs.births.items.len())), scratch.take::<Item>(made - taken_back));
    let (known, rows) = tables.append(sorted.len());
    crew.fit_to(made);
    sort_merges(round, crew, scratch, (&known, glyphs, bands), sorted, &nodes)?;
    write(crew, (&known, glyphs), sorted, &nodes, rows)?;
    move_home(crew, glyphs, bands, &nodes)
}

/// Fills `sorted` and `nodes`.
fn sort_merges(
    round: &Round,
    crew: &mut Crew,
    mut scratch: Scratch,
    (known, glyphs, bands): (&Known, &Glyphs, &[Band]),
    mut sorted: &mut [Item],
    nodes: &Nodes,
) -> Result<()> {
    // Each band's first slot is blank.
    let slots = bands.iter().flat_map(|band| band.room.start + 1..band.made_end);
    let fill = |first: usize, items: &mut [Item]| {
        for (slot, item) in slots.clone().skip(first).zip(items) {
            let (birth, body) = (&glyphs.births[slot as usize], &glyphs.bodies[1][slot as usize]);
            let time = if body.parent == Slot::VOID { f64::INFINITY } else { birth.time };
            *item = Item { time, slot: Slot(slot), prefix: birth.prefix };
        }
    };
    let buckets = sorted.len().isqrt() / 2 + 1;
    let scale = (buckets - 1) as f64 / greater(round.end.time - round.start, EARLIEST);
    let label = |items: &[Item], labels: &mut [u32]| {
        for (item, label) in items.iter().zip(labels) {
            let is_void = item.time == f64::INFINITY;
            *label = if is_void { buckets as u32 } else { rounded((item.time - round.start) * scale) as u32 };
        }
    };
    let dealt = Dealt::new(crew, &mut scratch, (Tally::of(bands).made, fill), (buckets + 1, label))?;

    let jobs = (0..buckets).map(|bucket| {
        let items = sorted.split_off_mut(..dealt.places(bucket).len()).unwrap_or_default();
        (items.len(), (bucket, items))
    });
    crew.share(jobs, |mut own, (bucket, items)| {
        dealt.copy(bucket, 0, items);
        radix::sort(items, own.lend(), &mut |_| true, 1, item_time);
        let keys = Keys { glyphs, known, space: round.space, steps: &Cell::new(0) };
        for_ties(items, |ties| sort_ties(&keys, ties, 0, own.lend()));
        let first = known.next_node().0 + dealt.places(bucket).start as u32;
        (first..).zip(items).for_each(|(node, item)| nodes.of(item.slot).set(node));
    })
}

fn for_ties(items: &mut [Item], each: impl FnMut(&mut [Item])) {
    items.chunk_by_mut(|p, q| p.time == q.time).filter(|ties| ties.len() > 1).for_each(each);
}

/// Sorts merges of one time, whose keys begin with glyphs that agree in the coordinates before `axis`.
fn sort_ties(keys: &Keys, ties: &mut [Item], axis: usize, mut scratch: Scratch) {
    if axis == 2 || ties.iter().filter(|item| item.prefix == Slot::NONE).count() == 1 {
        // Most are a merge and one that it has set off. Their items show that, with no glyph read.
        return sort::by(ties, |p, q| {
            q.prefix == p.slot
                || (p.prefix != q.slot
                    && keys.is_before(&keys.key_of_merge(p.slot), &keys.key_of_merge(q.slot)))
        });
    }
    // The coordinate stands in for the time, so that no comparison has to read a glyph.
    let time = ties[0].time;
    for item in &mut *ties {
        item.time = keys.first_spot(select(item.prefix == Slot::NONE, item.slot, item.prefix))[axis];
    }
    radix::sort(ties, scratch.lend(), &mut |_| true, 1, item_time);
    for_ties(ties, |ties| sort_ties(keys, ties, axis + 1, scratch.lend()));
    ties.iter_mut().for_each(|item| item.time = time);
}

fn item_time(item: &Item, _field: usize) -> f64 {
    item.time
}

fn write(
    crew: &mut Crew,
    (known, glyphs): (&Known, &Glyphs),
    sorted: &[Item],
    nodes: &Nodes,
    rows: Rows,
) -> Result<()> {
    let len = crew.job_len(sorted.len());
    let parts =
        rows.records.chunks_mut(len).zip(rows.times.chunks_mut(len)).zip(rows.children.chunks_mut(len));
    let jobs = sorted.chunks(len).zip(parts).map(|job| (job.0.len(), job));
    crew.share(jobs, |_, (items, ((records, times), children))| {
        for (at, item) in items.iter().enumerate() {
            if let Some(later) = items.get(at + AHEAD) {
                let birth = core::ptr::from_ref(&glyphs.births[later.slot.index()]);
                prefetch_at(birth);
                prefetch_at(birth.wrapping_add(1).wrapping_byte_sub(1));
                prefetch_at(&glyphs.bodies[1][later.slot.index()]);
            }
            let (birth, body) = (&glyphs.births[item.slot.index()], &glyphs.bodies[1][item.slot.index()]);
            let [heavy, light] = birth.names.map(|name| {
                let node = select(Slot(name).is_made(), nodes.of(Slot(name)).get(), name);
                Link::to(Node(node))
            });
            let point = Point { x: body.x, y: body.y, weight: birth.weight };
            records[at] = known.record(point, birth.count, Node(birth.lead));
            (times[at], children[at]) = (item.time.into(), Children { heavy, light });
        }
    })
}

/// Puts each made glyph that is alive in its home. Only those made at a seam can have theirs in another band.
fn move_home(crew: &mut Crew, glyphs: &mut Glyphs, bands: &[Band], nodes: &Nodes) -> Result<()> {
    let Glyphs { bodies: [old, made], births } = glyphs;
    let settle = |old: &mut Share<Body>, slots: core::ops::Range<u32>| {
        for slot in slots.filter(|&slot| made[slot as usize].is_alive()) {
            old[births[slot as usize].home.index()] =
                Body { tag: nodes.of(Slot(slot)).get(), ..made[slot as usize] };
        }
    };
    bands.iter().for_each(|band| settle(old, band.own_end..band.made_end));
    let jobs =
        bands.iter().map(|band| (0, (old.split_off(band.end_block * BLOCK), band.room.start..band.own_end)));
    crew.share(jobs, |_, (mut old, slots)| settle(&mut old, slots))
}
