// The worker's copy of a layer's table, and the map of it.
//
// The map starts frozen, which is quicker to build and smaller, and is all that most layers need. The first edit or
// filter replaces it with a live map.
import { LiveMap } from '../live-map.js';
import { ClusterMap } from '../map.js';
import { resized, scatter } from './columns.js';

/** @import { MapOptions } from '../types.js' */
/** @import { Edits, WholeTable } from './messages.js' */

export class ClusteredTable {
  #options;
  #categoryCount;
  #rowCount;
  /** @type {LiveMap | undefined} */
  #live;
  /** What `totals` has found since the last edit, by id. @type {Map<number, number[]>} */
  #totals = new Map();

  /**
   * @param {WholeTable} table
   * @param {MapOptions} options
   */
  constructor({ all, categoryCount }, options) {
    this.#options = options;
    this.#categoryCount = categoryCount;
    this.#rowCount = all.x.length;
    /** They may be longer than the table, to leave room for new rows. */
    this.columns = all;
    this.map = ClusterMap.build(this.#rows(), options);
  }

  /** How many numbers `totals` gives for a cluster. */
  get totalCount() {
    return this.columns.sums.length + this.#categoryCount;
  }

  /** @param {Edits} edits */
  edit({ rowCount, rows, values, removed, keep }) {
    if (rowCount > this.columns.x.length) this.columns = resized(this.columns, Math.ceil(1.5 * rowCount));
    this.#rowCount = rowCount;
    scatter(this.columns, rows, values);
    if (keep) this.columns.keep.set(keep);
    this.#totals.clear();
    if (!this.#live) {
      this.map.free();
      this.#live = new LiveMap(this.#rows(), this.#options);
      this.map = this.#live.map;
      return;
    }
    const live = this.#live.setMany(rows, { x: values.x, y: values.y, weight: values.weight });
    if (keep) live.filter(keep);
    else live.show(rows.filter((_, at) => values.keep[at])).hide(rows.filter((_, at) => !values.keep[at]));
    live.remove(removed).commit();
  }

  /**
   * Each cluster's sums, and then its counts by category. Those take a walk over its rows, so they are remembered.
   * @param {number[]} ids
   * @returns {number[][]}
   */
  totals(ids) {
    const missing = ids.filter((id) => !this.#totals.has(id));
    if (missing.length > 0) {
      const [{ map, columns }, length, kinds] = [this, this.#rowCount, this.#categoryCount];
      const sums = columns.sums.map((column) => map.summarize(column.subarray(0, length), missing).sum);
      const counts = kinds > 0 ? map.countCategories(columns.category.subarray(0, length), kinds, missing) : [];
      missing.forEach((id, at) =>
        this.#totals.set(id, [...sums.map((sum) => sum[at]), ...counts.slice(at * kinds, (at + 1) * kinds)]),
      );
    }
    return ids.map((id) => /** @type {number[]} */ (this.#totals.get(id)));
  }

  free() {
    (this.#live ?? this.map).free();
  }

  #rows() {
    const [{ x, y, weight, keep }, end] = [this.columns, this.#rowCount];
    const points = { x: x.subarray(0, end), y: y.subarray(0, end), weight: weight.subarray(0, end) };
    return keep.subarray(0, end).includes(0) ? { ...points, keep: keep.subarray(0, end) } : points;
  }
}
