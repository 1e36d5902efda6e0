//! Derives the runs of rows and the spatial index from the hierarchy. Passes on one line can run at once.
//!
//! ```text
//! the index                                   the runs
//! sort the leaves along the curve
//! give each chain its place
//! list the nodes                              give each leaf its place
//! split the list into levels
//! fit the pages                               list the rows
//! ```
//!
//! `pages` holds the sort's keys and then the list. `order` holds a cursor for each chain, and then what one level
//! passes to the next.

use zerocopy::{FromBytes, IntoBytes};

use super::index::{fit, list};
use super::progress::{Progress, share};
use super::tables::{Layout, Tables, TablesMut};
use super::{arrange, curve};
use crate::error::Result;
use crate::map::options::MapOptions;
use crate::platform::lanes::Unit;

type Task<'a> = &'a mut (dyn FnMut() + Send);

enum Job<'a> {
    Rows(Task<'a>),
    Pages(fit::Pages<'a>),
}

/// `order` comes with the length of each leaf's chain.
pub(super) fn derive(
    layout: &Layout,
    tables: TablesMut,
    options: &MapOptions,
    progress: &mut Progress,
) -> Result<()> {
    let TablesMut { records, children, pages, groups, blocks, parents, starts, order, .. } = tables;
    let known =
        Tables { rows: layout.rows, kept: layout.kept, records, children, parents, ..Tables::default() };
    let (kept, nodes, threads) = (starts.len(), records.len(), options.threads.worth(starts.len()));

    progress.stage(share::SORT, curve::PASSES * kept);
    let words = <[u64]>::mut_from_bytes(pages.as_mut_bytes()).expect("pages start on a cache line");
    let spot = |leaf: usize| (records[leaf].x.get(), records[leaf].y.get());
    let (keys, next) = (curve::order(kept, words, &spot, threads, progress)?, &mut 0);
    progress.pass(share::PLACE_CHAINS, kept, &mut |slice| list::place_chains(&keys[slice], order, next))?;

    arrange::begin(&known, starts, blocks);
    progress.pass(share::LIST_NODES, nodes, &mut |slice| {
        // There are half as many merges as nodes, and they go from the last to the first.
        let merges = children.len() - slice.end / 2..children.len() - slice.start / 2;
        let tasks: [Task; 2] =
            [&mut || list::list_nodes(&known, slice.clone(), order, list::entries(pages)), &mut || {
                arrange::place_leaves(&known, merges.clone(), starts, blocks)
            }];
        threads.for_each(tasks.into_iter(), |task| task());
    })?;
    progress.stage(share::SPLIT_LEVELS, nodes + nodes / 3);
    list::split_levels(layout.kept, pages, order.as_mut_bytes(), progress)?;

    let (known, unit) = (Tables { starts, ..known }, Unit::new(options.vector_path));
    let (all, mut fitted) = (pages.len() as u64, 0);
    let mut unfitted = fit::page_jobs(layout.kept, pages, groups);
    progress.pass(share::FIT, kept, &mut |leaves| {
        let due = (all * leaves.end as u64 / kept as u64) as usize;
        let next =
            || if fitted < due { unfitted.next().inspect(|pages| fitted += pages.len()) } else { None };
        let rows = &mut || arrange::list_rows(&known, leaves.clone(), order, blocks);
        let jobs = [Job::Rows(rows)].into_iter().chain(core::iter::from_fn(next).map(Job::Pages));
        threads.for_each(jobs, |job| match job {
            Job::Rows(task) => task(),
            Job::Pages(pages) => pages.fit(unit, &known, &options.settings.size),
        });
    })?;
    drop(unfitted);
    arrange::sum_blocks(blocks);
    fit::fit_trees(layout.kept, groups);
    Ok(())
}
