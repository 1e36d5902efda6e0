//! Fills the index from a finished hierarchy, level by level.
//!
//! A level's entries are dealt into buckets that fit the cache, by a k-d tree over a sample. Each bucket is then sorted
//! along a curve and cut into pages. What is left over from each, less than a page, goes to the level's last pages.

use core::ops::Range;

use zerocopy::FromZeros;

use super::curve;
use super::entry::Entry;
use super::fit::{Cover, Fit, fit_tree};
use super::rounding::Moments;
use crate::error::Result;
use crate::map::frozen::levels::{Level, levels};
use crate::map::frozen::records::{Group, Link, PAGE, Page, Record};
use crate::map::frozen::tables::{AHEAD, Tables, prefetch};
use crate::platform::lanes::Unit;
use crate::rule::law::SizeLaw;
use crate::support::bytes::LINE;
use crate::support::crew::{Crew, Needs};
use crate::support::deal::Dealt;
use crate::support::scratch::Scratch;
use crate::support::splits::Splits;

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
    let own = sorted * size_of::<Entry>() + curve::bytes_for(sorted) + LINE;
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
        lister.fill_pages(crew, scratch.lend(), alive, &mut pages[level.pages()], covers)?;
        fit_tree(&level, covers, &mut groups[level.groups()]);
        if level.to > 1 {
            lister.keep_survivors(crew, scratch, alive)?;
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
    /// The nodes of some of the level's entries: first a list, and then a range. `alive` has those that are alive as
    /// the level begins, unless those are the leaves, which its merges follow.
    fn nodes<'a>(&self, alive: &'a [u32], Range { start, end }: Range<usize>) -> (&'a [u32], Range<usize>) {
        let listed = if self.level.first_page == 0 { 0 } else { self.level.from as usize };
        let node = |at: usize| at.max(listed) + self.level.first_merge.index() - self.level.from as usize;
        (&alive[start.min(listed)..end.min(listed)], node(start)..node(end))
    }

    /// Fills in the level's entries from the `first` on.
    fn fill_entries(&self, alive: &[u32], first: usize, entries: &mut [Entry]) {
        let (Tables { records, parents, .. }, (listed, rest)) =
            (*self.tables, self.nodes(alive, first..first + entries.len()));
        let moments = Moments::new(&self.level);
        let entry =
            |node: u32, record: &Record, parent: &Link| Entry::new(node, record, parent.get(), moments);
        let (entries, later) = entries.split_at_mut(listed.len());
        for (at, (place, &node)) in entries.iter_mut().zip(listed).enumerate() {
            listed.get(at + AHEAD).into_iter().for_each(|&soon| prefetch(records, soon as usize));
            *place = entry(node, &records[node as usize], &parents[node as usize]);
        }
        let tables = records[rest.clone()].iter().zip(&parents[rest.clone()]);
        for ((place, node), (record, parent)) in later.iter_mut().zip(rest).zip(tables) {
            *place = entry(node as u32, record, parent);
        }
    }

    /// Makes `alive` the list for the next level.
    fn keep_survivors(&self, crew: &mut Crew, mut scratch: Scratch, alive: &mut [u32]) -> Result<()> {
        let (len, parents, end) = (crew.job_len(self.level.entries()), self.tables.parents, self.level.end());
        let (lists, counts) = (
            scratch.take::<u32>(self.level.entries()),
            scratch.take::<u32>(self.level.entries().div_ceil(len)),
        );
        let jobs = lists.chunks_mut(len).zip(&mut *counts).enumerate().map(|job| (0, job));
        crew.share(jobs, |_, (job, (list, count))| {
            let (listed, rest) = self.nodes(alive, job * len..job * len + list.len());
            *count =
                listed.iter().copied().chain(rest.start as u32..rest.end as u32).fold(0, |count, node| {
                    list[count as usize] = node;
                    count + u32::from(parents[node as usize].get() >= end)
                });
        })?;
        lists.chunks(len).zip(counts).fold(0, |kept, (list, &mut count)| {
            alive[kept..][..count as usize].copy_from_slice(&list[..count as usize]);
            kept + count as usize
        });
        Ok(())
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
        let fill = |first: usize, entries: &mut [Entry]| self.fill_entries(alive, first, entries);
        let sample = scratch.take::<u64>(buckets * SAMPLES_A_BUCKET);
        for (at, position) in (0u32..).zip(&mut *sample) {
            // Multiples of the golden ratio are evenly scattered.
            let (scattered, mut entry) =
                ((u64::from(at.wrapping_mul(0x9e37_79b9)) * count as u64) >> 32, [Entry::new_zeroed()]);
            fill(scattered as usize, &mut entry);
            *position = entry[0].position();
        }
        let splits = Splits::new(&mut scratch, buckets, sample, &Entry::longer_axis);
        let label = |entries: &[Entry], labels: &mut [u32]| splits.label(entries, labels, Entry::position);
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
        self.fit(left_over, pages, covers);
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
            curve::sort(entries, self.unit, own);
            let (whole, last) = entries.split_at(entries.len() - entries.len() % PAGE);
            self.fit(whole, &mut pages[first / PAGE..], &mut covers[first / PAGE..]);
            rest[..last.len()].copy_from_slice(last);
        }
    }

    fn fit(&self, entries: &[Entry], pages: &mut [Page], covers: &mut [Cover]) {
        let Self { law, unit, level, .. } = self;
        unit.run(Fit { law, moments: Moments::new(level), entries, pages, covers });
    }
}
