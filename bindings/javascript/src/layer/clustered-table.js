// The worker's copy of a layer's table, and the map of it.
//
// The map starts frozen, which is quicker to build and smaller, and is all that most layers need. The first edit or
// filter replaces it with a live map. Edits are steady, and a filter settles the map.
import { LiveMap } from '../live-map.js';
import { ClusterMap } from '../map.js';
import { resized, scatter } from './columns.js';
import { coarsening, isRound } from './in-view.js';
import { zoomForMap } from './space.js';

/** @import { MapOptions } from '../types.js' */
/** @import { Edits, View, WholeTable } from './messages.js' */

export class ClusteredTable {
  #options;
  #rowCount;
  /** @type {LiveMap | undefined} */
  #live;

  /**
   * @param {WholeTable} table
   * @param {MapOptions} options
   */
  constructor({ all, categoryCount, statistics }, options) {
    const { maxZoom = Infinity } = options;
    this.#options = maxZoom === Infinity ? options : { ...options, maxZoom: zoomForMap(options, maxZoom) };
    this.#rowCount = all.x.length;
    /** @readonly */
    this.categoryCount = categoryCount;
    /** @readonly */
    this.statistics = statistics;
    /** They may be longer than the table, to leave room for new rows. */
    this.columns = all;
    this.map = ClusterMap.build(this.#rows(), this.#options);
  }

  /**
   * The first edit makes a new map, with other ids.
   * @param {Edits} edits
   * @returns {'same map' | 'new map'}
   */
  edit({ rowCount, rows, values, removed, keep }) {
    const outcome = this.#live ? 'same map' : 'new map';
    // A steady map must start from the picture that is on the screen. After a filter that is of no use.
    if (!this.#live && !keep) this.#goLive();
    if (rowCount > this.columns.x.length) this.columns = resized(this.columns, Math.ceil(1.5 * rowCount));
    this.#rowCount = rowCount;
    scatter(this.columns, rows, values);
    if (keep) this.columns.keep.set(keep);
    if (!this.#live) {
      this.#goLive();
      return outcome;
    }
    const live = this.#live.setMany(rows, { x: values.x, y: values.y, weight: values.weight });
    if (keep) live.filter(keep);
    else live.show(rows.filter((_, at) => values.keep[at])).hide(rows.filter((_, at) => !values.keep[at]));
    live.remove(removed);
    if (keep) live.settle();
    else live.commit();
    return outcome;
  }

  /**
   * The map as it is drawn, and that which tells the zooms at which its clusters split. Those are the zooms at scale 1
   * unless the sizes are fitted, as the option `scale` may be any function of the zoom.
   * @param {View} view
   */
  views({ minCount, scale, fit: pixels = this.map.defaultFit() ?? 0, pose }) {
    const { map } = this;
    const fitZoom = zoomForMap(map, pose.zoom - coarsening(pose, isRound(map)));
    if (pixels === 0) return { drawn: map.view({ minCount, scale }), timed: map.view({ minCount }), fitZoom };
    const drawn = map.view({ minCount, fit: pixels, fitZoom });
    return { drawn, timed: drawn, fitZoom };
  }

  /** Each row's category. */
  get categories() {
    return this.columns.category.subarray(0, this.map.rowCount);
  }

  free() {
    (this.#live ?? this.map).free();
  }

  #goLive() {
    this.map.free();
    this.#live = new LiveMap(this.#rows(), this.#options);
    this.map = this.#live.map;
  }

  #rows() {
    const [{ x, y, weight, keep }, end] = [this.columns, this.#rowCount];
    const points = { x: x.subarray(0, end), y: y.subarray(0, end), weight: weight.subarray(0, end) };
    return keep.subarray(0, end).includes(0) ? { ...points, keep: keep.subarray(0, end) } : points;
  }
}
