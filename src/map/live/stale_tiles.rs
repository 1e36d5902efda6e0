//! The tiles that the last commit changed, for caches.

use core::ops::RangeInclusive;

use super::map::LiveMap;
use crate::error::Result;
use crate::map::Tile;
use crate::support::buffer::Buffer;
use crate::support::sort;

/// In tiles. More than rounding can move an edge at the deepest zoom, so that no tile is missed.
const ROUNDING: f64 = 1e-6;

impl LiveMap {
    /// The tiles of zoom `z` whose markers the last commit changed, each once, in order of `x` and then `y`.
    ///
    /// They are the tiles of the map itself, and not of a view. `extent` and `buffer` are as in [`Tile`].
    ///
    /// # Errors
    /// As [`View::tiles`](crate::View::tiles), or if memory runs out.
    pub fn stale_tiles(
        &self,
        z: u32,
        extent: u32,
        buffer: u32,
    ) -> Result<impl ExactSizeIterator<Item = Tile> + use<>> {
        let (map, first) = (self.map(), Tile { z, x: 0, y: 0, extent, buffer });
        map.tile(first)?;
        let (moment, settings) = (map.moment(z.into())?, map.settings());
        let (across, margin) = (f64::from(1u32 << z), f64::from(buffer) / f64::from(extent) + ROUNDING);
        // The tiles along one axis that a marker reaches, counted from the world's edge and going on beyond it.
        let reached = |centre: f64, size: f64| {
            let reach = size * moment.time / 2.0 * across + margin;
            libm::floor(centre * across - reach) as i64..=libm::floor(centre * across + reach) as i64
        };
        let last = (1i64 << z) - 1;
        let inside = |tiles: RangeInclusive<i64>| *tiles.start().max(&0)..=*tiles.end().min(&last);
        let mut stale = Buffer::new_in(map.options.allocator);
        for marker in
            self.changed_markers(moment.merged)?.iter().filter_map(|half| half.before.or(half.after))
        {
            let columns = match reached(marker.x, marker.size) {
                columns if settings.wraps && columns.end().saturating_sub(*columns.start()) < last => columns,
                columns => inside(if settings.wraps { 0..=last } else { columns }),
            };
            let rows = inside(reached(marker.y, marker.size * settings.aspect));
            // Asking for all at once refuses a marker that covers billions of tiles before any is listed.
            let [wide, high] = [&columns, &rows].map(|tiles| tiles.size_hint().0);
            stale.make_room(wide.saturating_mul(high))?;
            for x in columns {
                stale.extend(rows.clone().map(|y| ((x & last) as u64) << 32 | y as u64));
            }
        }
        sort::words(&mut stale, u64::MAX);
        let mut previous = None;
        stale.retain(|&tile| previous.replace(tile) != Some(tile));
        Ok((0..stale.len()).map(move |at| Tile { x: (stale[at] >> 32) as u32, y: stale[at] as u32, ..first }))
    }
}
