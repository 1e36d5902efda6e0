// Moves the map to features. Each move waits for the worker first, and gives way to any that begins meanwhile.
import { SPREAD_PAGE } from './records.js';
import { positionOf } from './space.js';

/** @import { Feed } from './feed.js' */
/** @import { Host } from './host.js' */
/** @import { Overlay } from './overlay.js' */
/** @import { Spread } from './spread.js' */
/** @import { Store } from './store.js' */
/** @import { FeatureId, PlacedMarker } from './types.js' */
/** @import { Zooms } from './zooms.js' */

/** A tilted map, or points that move, can take a further zoom or two. */
const MOST_STEPS = 8;

export class Navigation {
  #overlay;
  #parts;
  /** Counts the calls, of which only the last may go on. */
  #calls = 0;

  /**
   * @param {Overlay} overlay
   * @param {{ host: Host, store: Store, feed: Feed, spread: Spread, zooms: Zooms }} parts
   */
  constructor(overlay, parts) {
    this.#overlay = overlay;
    this.#parts = parts;
  }

  /** @param {{ padding?: number, maxZoom?: number }} options */
  async zoomToFit({ padding = 48, maxZoom = 16 }) {
    const { host, feed } = this.#parts;
    const isWanted = this.#begin();
    await feed.caughtUp();
    const box = await feed.call('bounds');
    if (!box || !isWanted()) return;
    const [west, south, east, north] = box;
    if (!host.plane) return host.fit([west, south, east < west ? east + 360 : east, north], padding, maxZoom);
    host.fit([...positionOf(host.plane, west, south), ...positionOf(host.plane, east, north)], padding, maxZoom);
  }

  /**
   * @param {FeatureId} id
   * @param {{ open?: boolean }} options
   * @returns {Promise<PlacedMarker | null>}
   */
  async reveal(id, { open = false }) {
    const [overlay, { host, store, feed, spread, zooms }] = [this.#overlay, this.#parts];
    let isWanted = this.#begin();
    for (let step = 0; step < MOST_STEPS; step++) {
      await feed.caughtUp();
      const row = store.table.rowsOf(id)?.[0];
      if (row === undefined) throw new RangeError(`the layer has no feature with the id ${JSON.stringify(id)}`);
      const place = await feed.call('locate', { row, zoom: zooms.deepest });
      if (!place || !isWanted() || overlay.hidden) return null;
      const { sprite, marker } = overlay.find(id) ?? {};
      const isInView = marker && overlay.camera().shows(marker.x, marker.y, -marker.width / 2, -marker.height / 2);
      // Zooming in cannot help if the map is past the row's last split, or if its point is in no cluster at all.
      const isApart =
        zooms.hasPassed(place.appears) ||
        (sprite && Number.isNaN(sprite.target.splits) && Number.isNaN(sprite.target.holder));
      if (sprite && isInView && isApart) {
        const { target } = sprite;
        if (marker.count === 1) {
          if (open) overlay.interaction.activate(sprite);
          return marker;
        }
        if (zooms.isStack(target)) {
          // On a crowded screen the page that should hold it may be too short. The next try then starts with it.
          const index = target.rows?.indexOf(row) ?? 0;
          const page = index - (index % SPREAD_PAGE);
          spread.open(sprite, spread.stack === sprite && spread.request?.offset === page ? index : page);
          continue;
        }
      }
      const mustZoom = !isApart || (marker && isInView);
      const call = this.#calls;
      const outcome = await host.zoomTo(
        place.x,
        place.y,
        mustZoom ? zooms.past(place.appears) : overlay.camera().pose.zoom,
      );
      if (outcome === 'interrupted' || call !== this.#calls) return null;
      isWanted = this.#begin();
    }
    return null;
  }

  /** Starts a move. The result tells whether none has begun since. */
  #begin() {
    const { host } = this.#parts;
    const [call, moves] = [++this.#calls, host.moves()];
    return () => call === this.#calls && moves === host.moves();
  }
}
