//! The public face of a frozen map.

use core::fmt;
use core::ops::{Deref, Range};

use super::frozen::storage::Frozen;
use super::{ClusterId, Input, MapBuilder, MapOptions, Merge, QueryOptions, View};
use crate::error::Result;
use crate::rule::ids::Node;

/// The clusters of a fixed set of rows at every zoom. Its queries are those of the [`View`] that it dereferences to.
/// Beyond those it has its merges in order, and can be filtered and saved.
///
/// A built map owns its memory and is a `Map<'static>`. An [opened](Self::open) one borrows the saved bytes.
pub struct Map<'a> {
    /// Its storage is frozen.
    pub(super) view: View<'a>,
}

impl Map<'static> {
    /// Clusters the rows at every zoom. To do so again and again in the same memory, use a [`MapBuilder`].
    ///
    /// # Errors
    /// If an option is invalid, the columns differ in length, a row is out of range (the error names the first),
    /// memory runs out, or the progress callback cancels.
    pub fn build(options: MapOptions, input: Input<'_>) -> Result<Self> {
        MapBuilder::new(options)?.build(input)
    }
}

impl<'a> Map<'a> {
    pub(super) fn new(options: MapOptions, frozen: Frozen<'a>) -> Self {
        Self { view: View::new(options, frozen) }
    }

    /// The map behind a view, under the view's options, for C, whose handles have one type.
    #[cfg(feature = "capi")]
    pub(crate) fn behind(view: &'a View<'a>) -> Result<Self> {
        view.storage.frozen()?;
        Ok(Self { view: view.view(view.query)? })
    }

    pub(super) fn frozen(&self) -> &Frozen<'_> {
        self.storage.frozen().unwrap_or_else(|_| unreachable!("a map is only made from frozen storage"))
    }

    /// [`View::view`], with the calls of a frozen map. Saving or filtering the result does not keep the options.
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn view(&self, query: QueryOptions) -> Result<Map<'_>> {
        Ok(Map { view: self.view.view(query)? })
    }

    /// A new map of the rows that this one holds and `mask` keeps, under the same numbers and options.
    ///
    /// # Errors
    /// If `mask` does not have an entry for every row, or memory runs out.
    pub fn filter(&self, mask: &[bool]) -> Result<Map<'static>> {
        Map::build(self.options(), Input::from_map(self).keep(mask))
    }

    /// One more than the greatest id.
    pub fn id_count(&self) -> usize {
        self.id_end()
    }

    /// Where a cluster's rows lie among the [`rows`](View::rows) of the [`root`](View::root). Put a column in that
    /// order once, and every cluster is a slice of it.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn run(&self, id: ClusterId) -> Result<Range<usize>> {
        let tables = self.frozen().tables();
        Ok(tables.run(tables.node(id)?))
    }

    /// Every merge, in order of time and of id.
    pub fn merges(&self) -> impl ExactSizeIterator<Item = Merge> + DoubleEndedIterator + '_ {
        self.merges_from(0)
    }

    pub(crate) fn merges_from(
        &self,
        first: usize,
    ) -> impl ExactSizeIterator<Item = Merge> + DoubleEndedIterator + '_ {
        let (kept, tree) = (self.kept_count(), self.tree());
        (first..kept.saturating_sub(1)).map(move |merge| self.merge_of(&tree, Node((kept + merge) as u32)))
    }
}

impl<'a> Deref for Map<'a> {
    type Target = View<'a>;

    #[inline]
    fn deref(&self) -> &View<'a> {
        &self.view
    }
}

impl fmt::Debug for Map<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Map").field(&self.view).finish()
    }
}
