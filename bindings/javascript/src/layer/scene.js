// The worker's side of a layer: turns each view into the records of its markers, and says how they came from the last.
import { ClusteredTable } from './clustered-table.js';
import { inView } from './in-view.js';
import { FIELD, FIELD_COUNT, SPREAD_PAGE } from './records.js';

/** @import { ClusterMap } from '../map.js' */
/** @import { Sighting } from './in-view.js' */
/** @import { Answer, Calls, Question, View } from './messages.js' */

/** A marker. The last three are for a point that is spread. @typedef {Sighting & { key: number, stack?: number, dx?: number, dy?: number }} Shown */

/** A key is the leading row, plus this for each copy of the world to the east. */
const KEYS_A_WORLD = 2 ** 31;
/** Added to the key of a point that is spread, as the leading one would otherwise have its stack's. */
const SPREAD_KEY = 2 ** 30;
/** A marker glides to or from an ancestor at most so many merges away. A hierarchy can be as deep as it is large. */
const MOST_STEPS = 64;

/** @implements {Calls} */
export class Scene {
  /** @type {ClusteredTable | undefined} */
  #table;
  /** The markers of the last answer, by key. @type {Map<number, Shown>} */
  #shown = new Map();

  get #loaded() {
    if (!this.#table) throw new Error('the layer has no data');
    return this.#table;
  }

  /**
   * @param {Question} question
   * @returns {Answer}
   */
  answer({ changes, options, view }) {
    const update = changes && this.#apply(changes, options);
    const map = this.#loaded.map.view({ minCount: view.minCount, scale: view.scale });
    const before = this.#shown;
    const markers = inView(map, view).map((sighting) => this.#keyed(sighting));
    const shown = (this.#shown = new Map(markers.map((marker) => [marker.key, marker])));
    for (const point of this.#spread(map, view.spread)) shown.set(point.key, point);
    const outlined = shown.get(view.outline ?? NaN);
    return {
      // An edit changes the ids, so that what the last answer's markers have split into is no longer known.
      records: this.#records(map, view, changes ? new Map() : before),
      merged: this.#merged(before, changes ? view.zoom : undefined),
      outline: outlined && outlined.cluster.count > 1 ? outlineOf(map, outlined) : undefined,
      update,
    };
  }

  /** @param {{ key: number, limit: number, offset: number }} page */
  rows({ key, limit, offset }) {
    const marker = this.#shown.get(key);
    return marker ? this.#loaded.map.rows(marker.cluster.id, limit, offset) : new Uint32Array();
  }

  bounds() {
    const { map } = this.#loaded;
    return map.root === null ? null : map.bounds(map.root);
  }

  /**
   * @param {NonNullable<Question['changes']>} changes
   * @param {Question['options']} options
   */
  #apply(changes, options) {
    const started = performance.now();
    if ('all' in changes) {
      this.#table?.free();
      this.#table = undefined;
      this.#shown = new Map();
      this.#table = new ClusteredTable(changes, options);
    } else {
      this.#loaded.edit(changes);
    }
    return { count: this.#loaded.map.keptCount, milliseconds: performance.now() - started };
  }

  /**
   * The copy of the world is that of the leading row, which stays as it is when a centre crosses the antimeridian.
   * @param {Sighting} sighting
   * @returns {Shown}
   */
  #keyed({ cluster, x }) {
    const copy = Math.round(x - (this.#loaded.columns.x[cluster.row] + 180) / 360);
    return { cluster, x, key: cluster.row + copy * KEYS_A_WORLD };
  }

  /**
   * @param {ClusterMap} map
   * @param {View['spread']} wanted
   * @returns {Shown[]}
   */
  #spread(map, wanted) {
    const stack = wanted && this.#shown.get(wanted.key);
    if (!stack || stack.cluster.count === 1) return [];
    return map.spread(stack.cluster.id, SPREAD_PAGE, wanted.offset).map(({ cluster, x: dx, y: dy }) => ({
      cluster: { ...cluster, y: stack.cluster.y },
      x: stack.x,
      key: this.#keyed({ cluster, x: stack.x }).key + SPREAD_KEY,
      stack: stack.key,
      dx,
      dy,
    }));
  }

  /**
   * @param {ClusterMap} map
   * @param {View} view
   * @param {Map<number, Shown>} before
   */
  #records(map, { minCount }, before) {
    const [table, markers] = [this.#loaded, [...this.#shown.values()]];
    const totals = table.totalCount > 0 ? table.totals(markers.map(({ cluster }) => cluster.id)) : undefined;
    const [unscaled, originOf] = [table.map.view({ minCount }), this.#holderAmong(before)];
    const { aspect } = map;
    const stride = FIELD_COUNT + table.totalCount;
    const records = new Float64Array(markers.length * stride);
    markers.forEach(({ cluster, x, key, stack = NaN, dx = 0, dy = 0 }, index) => {
      const at = index * stride;
      const width = cluster.size - map.padding;
      records[at + FIELD.key] = key;
      records[at + FIELD.row] = cluster.row;
      records[at + FIELD.x] = x;
      records[at + FIELD.y] = cluster.y;
      records[at + FIELD.lon] = cluster.lon;
      records[at + FIELD.lat] = cluster.lat;
      records[at + FIELD.count] = cluster.count;
      records[at + FIELD.weight] = cluster.weight;
      records[at + FIELD.width] = width;
      records[at + FIELD.height] = width * aspect;
      records[at + FIELD.splits] = cluster.neverSplits ? Infinity : (unscaled.lifetime(cluster.id).splits ?? Infinity);
      records[at + FIELD.from] = !Number.isNaN(stack) ? stack : before.has(key) ? NaN : originOf(cluster.id, x);
      records[at + FIELD.stack] = stack;
      records[at + FIELD.dx] = dx;
      records[at + FIELD.dy] = dy;
      if (totals) records.set(totals[index], at + FIELD_COUNT);
    });
    return records;
  }

  /**
   * @param {Map<number, Shown>} before
   * @param {number} [zoom] given if edits have changed the ids. A marker is then found again by its leading row.
   */
  #merged(before, zoom) {
    const [{ map, columns }, holderOf] = [this.#loaded, this.#holderAmong(this.#shown)];
    const pairs = [];
    for (const { cluster, x, key, stack } of before.values()) {
      if (this.#shown.has(key) || stack !== undefined || !columns.keep[cluster.row]) continue;
      // The nearest part of a tilted map is finer than its zoom says.
      const holder = holderOf(zoom === undefined ? cluster.id : map.clusterOf(cluster.row, zoom + 2).id, x);
      if (!Number.isNaN(holder)) pairs.push(key, holder);
    }
    return Float64Array.from(pairs);
  }

  /**
   * Makes a function that gives the key of the marker which holds a cluster, on the copy nearest to `x`, or NaN.
   * @param {Map<number, Shown>} markers
   * @returns {(id: number, x: number) => number}
   */
  #holderAmong(markers) {
    const { map } = this.#loaded;
    const byId = new Map();
    for (const marker of markers.values()) if (marker.stack === undefined) byId.set(marker.cluster.id, marker);
    return (first, x) => {
      /** @type {number | null} */
      let id = byId.size > 0 ? first : null;
      for (let step = 0; id !== null && step < MOST_STEPS; step++, id = map.parent(id)) {
        const holder = byId.get(id);
        if (holder) return holder.key + Math.round(x - holder.x) * KEYS_A_WORLD;
      }
      return NaN;
    };
  }
}

/**
 * @param {ClusterMap} map
 * @param {Shown} marker
 */
function outlineOf(map, { cluster, x, key }) {
  const corners = map.outline(cluster.id);
  const east = corners.reduce((most, corner) => Math.max(most, corner.x), -Infinity);
  const copy = Math.round(x - (corners[0].x + east) / 2);
  return { key, corners: Float64Array.from(corners.flatMap((corner) => [corner.x + copy, corner.y])) };
}
