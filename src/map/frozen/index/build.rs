//! Fills the index from a finished hierarchy, level by level.
//!
//! A level's entries are dealt into buckets that fit the cache, by a k-d tree over a sample. Each bucket is then sorted
//! along a curve and cut into pages. What is left over from each, less than a page, goes to the level's last pages.

use super::curve;
use super::fit::{Cover, Entry, Fit, fit_tree};
use super::rounding::Moments;
use crate::error::Result;
use crate::map::frozen::levels::{Level, levels};
use crate::map::frozen::records::{Group, PAGE, Page};
use crate::map::frozen::tables::{AHEAD, Tables};
use crate::platform::lanes::Unit;
use crate::rule::ids::Node;
use crate::rule::law::SizeLaw;
use crate::support::bytes::LINE;
use crate::support::crew::{Crew, Needs};
use crate::support::deal::{Dealt, Splits};
use crate::support::radix::{Sorter, item};
use crate::support::scratch::Scratch;

const SAMPLES_A_BUCKET: usize = 24;

/// A power of two that gives each bucket from `8 √n` to `16 √n` of `n` entries.
fn bucket_count(entries: usize) -> usize {
    1 << (entries.isqrt() / 8).max(1).ilog2()
}

/// The most entries that are sorted together. Only entries on one spot make a bucket much fuller than the mean.
fn most_sorted(entries: usize) -> usize {
    entries.min(24 * entries.isqrt()).next_multiple_of(PAGE)
}

pub(in crate::map::frozen) fn needs(kept: u32) -> Needs {
    // No level has more.
    let entries = levels(kept).next().map_or(0, |level| level.entries().max(2 * PAGE));
    let (buckets, sorted) = (bucket_count(entries), most_sorted(entries));
    let dealt = Dealt::<Entry>::needs(entries, buckets);
    let lists = (kept as usize / 4 + 1) * size_of::<u32>() + entries.div_ceil(PAGE) * size_of::<Cover>();
    let small = Splits::bytes_for(buckets) + buckets * (SAMPLES_A_BUCKET + PAGE) * size_of::<Entry>() + LINE;
    let own = sorted * size_of::<Entry>() + Sorter::bytes_for(sorted) + LINE;
    Needs { own: own.max(dealt.own), common: dealt.common.saturating_add(lists + small) }
}

/// Brings the progress to its end.
pub(in crate::map::frozen) fn fill(
    crew: &mut Crew,
    mut scratch: Scratch,
    tables: &Tables,
    law: &SizeLaw,
    (pages, groups): (&mut [Page], &mut [Group]),
) -> Result<()> {
    crew.progress
        .stage(1.0, levels(tables.kept).map(|level| 2 * level.entries()).fold(0, usize::saturating_add));
    let alive = scratch.take::<u32>(tables.kept as usize / 4 + 1);
    for level in levels(tables.kept) {
        crew.fit_to(level.entries());
        let mut scratch = scratch.lend();
        let covers = scratch.take(level.pages().len());
        let lister = Lister { tables, law, unit: crew.unit, level };
        lister.fill_pages(crew, scratch, alive, &mut pages[level.pages()], covers)?;
        fit_tree(&level, covers, &mut groups[level.groups()]);
        if level.to > 1 {
            lister.keep_survivors(alive);
        }
    }
    Ok(())
}

struct Lister<'a> {
    tables: &'a Tables<'a>,
    law: &'a SizeLaw,
    unit: Unit,
    level: Level,
}

impl Lister<'_> {
    /// The level's `at`-th node. `alive` has those that are alive as it begins, unless those are the leaves.
    #[inline(always)]
    fn node(&self, alive: &[u32], at: usize) -> u32 {
        match (at as u32).checked_sub(self.level.from) {
            Some(merge) => self.level.first_merge.0 + merge,
            None if self.level.first_page == 0 => at as u32,
            None => alive[at],
        }
    }

    #[inline(always)]
    fn entry(&self, node: u32) -> Entry {
        let (record, parent) =
            (&self.tables.records[node as usize], self.tables.parents[node as usize].get().0);
        Entry { centre: [record.x.get() as f32, record.y.get() as f32], node, parent }
    }

    /// Makes `alive` the list for the next level.
    fn keep_survivors(&self, alive: &mut [u32]) {
        (0..self.level.entries()).fold(0, |count, at| {
            let node = self.node(alive, at);
            alive[count] = node;
            count + usize::from(self.tables.parents[node as usize].get() >= self.level.end())
        });
    }

    fn fill_pages(
        &self,
        crew: &mut Crew,
        mut scratch: Scratch,
        alive: &[u32],
        mut pages: &mut [Page],
        mut covers: &mut [Cover],
    ) -> Result<()> {
        let (count, buckets) = (self.level.entries(), bucket_count(self.level.entries()));
        let sample = scratch.take::<Entry>(buckets * SAMPLES_A_BUCKET);
        for (at, entry) in (0u32..).zip(&mut *sample) {
            // Multiples of the golden ratio are evenly scattered.
            let scattered = (u64::from(at.wrapping_mul(0x9e37_79b9)) * count as u64) >> 32;
            *entry = self.entry(self.node(alive, scattered as usize));
        }
        let position = |entry: &Entry| entry.centre.map(f64::from);
        let splits = Splits::new(&mut scratch, buckets, sample, &position);
        let fill = |first: usize, entries: &mut [Entry]| {
            for (at, entry) in (first..).zip(entries) {
                self.tables.prefetch(Node(self.node(alive, at + AHEAD)));
                *entry = self.entry(self.node(alive, at));
            }
        };
        let label = |entries: &[Entry], labels: &mut [u32]| splits.label(entries, labels, position);
        let dealt = Dealt::new(crew, &mut scratch, (count, fill), (buckets, label))?;

        let left_over =
            scratch.take::<Entry>((0..buckets).map(|bucket| dealt.places(bucket).len() % PAGE).sum());
        let mut unused = &mut *left_over;
        let jobs = (0..buckets).filter_map(|bucket| {
            let len = dealt.places(bucket).len();
            let whole = (pages.split_off_mut(..len / PAGE)?, covers.split_off_mut(..len / PAGE)?);
            Some((len, (bucket, whole, unused.split_off_mut(..len % PAGE)?)))
        });
        crew.share(jobs, |own, (bucket, whole, rest)| self.fill_bucket(own, (&dealt, bucket), whole, rest))?;
        let (_, keys) = Sorter::with_keys(&mut crew.scratch(), left_over.len());
        self.fit(left_over, keys, pages, covers);
        Ok(())
    }

    fn fill_bucket(
        &self,
        mut own: Scratch,
        (dealt, bucket): (&Dealt<Entry>, usize),
        (pages, covers): (&mut [Page], &mut [Cover]),
        rest: &mut [Entry],
    ) {
        let (len, most) = (dealt.places(bucket).len(), most_sorted(self.level.entries()));
        for first in (0..len).step_by(most) {
            let mut own = own.lend();
            let entries = own.take::<Entry>(most.min(len - first));
            dealt.copy(bucket, first, entries);
            let (mut sorter, keys) = Sorter::with_keys(&mut own, entries.len());
            curve::sort(&mut sorter, keys, entries);
            let (whole, last) = keys.split_at(keys.len() - keys.len() % PAGE);
            self.fit(entries, whole, &mut pages[first / PAGE..], &mut covers[first / PAGE..]);
            rest.iter_mut().zip(last).for_each(|(entry, &key)| *entry = entries[item(key)]);
        }
    }

    fn fit(&self, entries: &[Entry], keys: &[u64], pages: &mut [Page], covers: &mut [Cover]) {
        let Self { tables, law, unit, level } = self;
        unit.run(Fit { tables, law, moments: Moments::new(level), entries, keys, pages, covers });
    }
}
