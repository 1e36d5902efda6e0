// The worker's side of a layer: turns each view into the records of its markers, and says how they came from the last.
import { Tracker } from '../tracker.js';
import { Camera, nearestCopy } from './camera.js';
import { ClusteredTable } from './clustered-table.js';
import { Contents } from './contents.js';
import { inView } from './in-view.js';
import { FIELD, FIELD_COUNT, SPREAD_PAGE } from './records.js';
import { zoomForMap, zoomFromMap } from './space.js';

/** @import { ClusterMap } from '../map.js' */
/** @import { Piece } from './contents.js' */
/** @import { Sighting } from './in-view.js' */
/** @import { Answer, Calls, Question, View } from './messages.js' */

/**
 * A marker: a piece of a cluster on one copy of the world, or a point that is spread or selected. Its `name` says
 * which, by the key that the library's tracker gives the cluster, and it keeps its own key while that name is in view.
 * @typedef {Sighting & Piece & { name: string, byRow: string, key: number, track: number, copy: number, wholeWidth: number }} Base
 * @typedef {Base & { stack?: number, holder?: number, selected?: boolean }} Shown
 */

/** @implements {Calls} */
export class Scene {
  /** @type {{ table: ClusteredTable, contents: Contents, tracker: Tracker } | undefined} */
  #data;
  /** The markers of the last answer by name, from the bottom up. @type {Map<string, Shown>} */
  #shown = new Map();
  /** The map that told the last answer's zooms. @type {ClusterMap | undefined} */
  #timed;
  /**
   * A tracker serves one map. When that is replaced, markers keep their keys through their leading rows, by this.
   * @type {Map<string, number>}
   */
  #keysByRow = new Map();
  #keyCount = 0;

  get #loaded() {
    if (!this.#data) throw new Error('the layer has no data');
    return this.#data;
  }

  /**
   * @param {Question} question
   * @returns {Answer}
   */
  answer({ changes, options, view, terrain }) {
    const update = changes && this.#apply(changes, options);
    const { table, tracker } = this.#loaded;
    const { drawn, timed, fitZoom } = table.views(view);
    const sightings = inView(drawn, new Camera(view.pose, terrain), view);
    const tracks = tracker.advanceTo(
      table.map,
      sightings.map(({ cluster }) => cluster.id),
    );
    const markers = this.#markers(drawn, view.split ? fitZoom : undefined, view, sightings, tracks);
    const stack = markers.find(({ key }) => key === view.spread?.key);
    if (stack) markers.push(...this.#spread(drawn, view, stack));
    markers.push(...this.#takeOutSelected(drawn, view, markers, stack));

    const before = this.#shown;
    this.#keysByRow.clear();
    [this.#shown, this.#timed] = [new Map(markers.map((marker) => [marker.name, marker])), timed];
    const related = new Map(tracks.map(({ key, relatedKey }) => [key, relatedKey]));
    const [originOf, homeOf] = [relativeAmong(before, related), relativeAmong(this.#shown, related)];
    const gone = [...before.values()].filter(({ name }) => !this.#shown.has(name));
    const changed = markers.filter(({ name, rows }) => rows.length > 1 && before.get(name)?.rows !== rows);
    const outlined = markers.find(({ key }) => key === view.outline);
    return {
      records: this.#records(markers, view, (marker) => (before.has(marker.name) ? NaN : originOf(marker))),
      rows: new Map(changed.map(({ key, rows }) => [key, rows])),
      merged: new Map(gone.map((marker) => [marker.key, homeOf(marker)])),
      outline: outlined && outlined.cluster.count > 1 ? outlineOf(drawn, outlined) : undefined,
      update,
    };
  }

  /** @param {{ row: number, zoom: number }} place */
  locate({ row, zoom }) {
    const map = this.#timed;
    if (!map || !this.#loaded.table.columns.keep[row]) return null;
    const { id, x, y } = map.clusterOf(row, zoomForMap(map, zoom));
    return { x, y, appears: zoomFromMap(map, map.lifetime(id).appears) };
  }

  bounds() {
    const { map } = this.#loaded.table;
    return map.root === null ? null : map.bounds(map.root);
  }

  /**
   * @param {NonNullable<Question['changes']>} changes
   * @param {Question['options']} options
   */
  #apply(changes, options) {
    const started = performance.now();
    if ('all' in changes) {
      this.#data?.table.free();
      this.#data?.tracker.free();
      [this.#data, this.#timed] = [undefined, undefined];
      this.#start(new ClusteredTable(changes, options));
    } else if (this.#loaded.table.edit(changes) === 'same map') {
      this.#loaded.contents.forgetValues();
    } else {
      this.#start(this.#loaded.table);
    }
    return { count: this.#loaded.table.map.keptCount, milliseconds: performance.now() - started };
  }

  /** @param {ClusteredTable} table one that has a new map */
  #start(table) {
    this.#data?.tracker.free();
    this.#data = { table, contents: new Contents(table), tracker: new Tracker() };
    this.#keysByRow = new Map([...this.#shown.values()].map(({ byRow, key }) => [byRow, key]));
    this.#shown = new Map();
  }

  /**
   * @param {ClusterMap} map
   * @param {number | undefined} splitAt the zoom that gives the sizes, if clusters are split
   * @param {View} view
   * @param {Sighting[]} sightings
   * @param {import('../types.js').Sprite[]} tracks
   * @returns {Shown[]}
   */
  #markers(map, splitAt, { pose }, sightings, tracks) {
    const { table, contents } = this.#loaded;
    const { padding } = map;
    const trackOf = new Map(tracks.map(({ key, after }) => [after?.id, key]));
    const clusters = sightings.map(({ cluster }) => cluster);
    const pieces = contents.pieces(map, clusters, splitAt);
    return sightings.flatMap((sighting, at) => {
      const { cluster, x, dx, dy } = sighting;
      // The copy of the world is that of the leading row, which stays as it is when a centre crosses the antimeridian.
      const copy = pose.wraps ? Math.round(x - (table.columns.x[cluster.row] + 180) / 360) : 0;
      const whole = { track: trackOf.get(cluster.id) ?? 0, copy, wholeWidth: cluster.size - padding };
      return pieces[at].map((piece) => ({
        ...sighting,
        ...piece,
        ...whole,
        ...this.#named(`${whole.track} ${copy} ${piece.category}`, `${piece.rows[0]} ${copy}`),
        dx: dx + piece.dx,
        dy: dy + piece.dy,
      }));
    });
  }

  /**
   * A page of a stack's points, all on its ground. The page lays them out, as it knows what else is on the screen.
   * @param {ClusterMap} map
   * @param {View} view
   * @param {Shown} stack
   * @returns {Shown[]}
   */
  #spread(map, { spread, pose }, stack) {
    const page = stack.rows.subarray(spread?.offset).subarray(0, SPREAD_PAGE);
    const ground = { x: stack.x, y: stack.y, stack: stack.key };
    return Array.from(page, (row) => ({ ...this.#point(map, row, stack, pose.wraps), ...ground }));
  }

  /**
   * Marks the selected rows that have a marker of their own, and gives one to each of the others. The cluster that held
   * it keeps its place and size, so that no other marker moves.
   * @param {ClusterMap} map
   * @param {View} view
   * @param {Shown[]} markers
   * @param {Shown} [stack] one that is spread, and so keeps all of its rows
   */
  #takeOutSelected(map, { selected, pose }, markers, stack) {
    const { table, contents } = this.#loaded;
    const rows = selected.filter((row) => table.columns.keep[row]);
    const [taken, seen] = [/** @type {Shown[]} */ ([]), new Set()];
    for (const marker of markers) {
      const own = rows.filter((row) => marker.rows.includes(row));
      for (const row of own) seen.add(row);
      if (own.length === marker.rows.length) marker.selected = true;
      if (own.length === 0 || marker.selected || marker === stack) continue;
      marker.rows = contents.without(marker.rows, own);
      for (const row of own) taken.push({ ...this.#point(map, row, marker, pose.wraps), holder: marker.key });
    }
    // A row may be in view although its cluster is not.
    for (const row of rows) if (!seen.has(row)) taken.push(this.#point(map, row, pose, pose.wraps));
    return taken.map((point) => ({ ...point, selected: true }));
  }

  /**
   * A row's own marker.
   * @param {ClusterMap} map
   * @param {number} row
   * @param {{ x: number, y: number, track?: number, copy?: number }} beside its cluster, or the camera
   * @param {boolean} wraps
   * @returns {Shown}
   */
  #point(map, row, { x: near, track = 0, copy = 0 }, wraps) {
    const cluster = map.cluster(row);
    const [x, width] = [wraps ? nearestCopy(cluster.x, near) : cluster.x, cluster.size - map.padding];
    const piece = { rows: Uint32Array.of(row), width, wholeWidth: width, dx: 0, dy: 0, category: null };
    return {
      cluster,
      x,
      y: cluster.y,
      ...piece,
      track,
      copy,
      ...this.#named(`row ${row} ${Math.round(x - cluster.x)}`),
    };
  }

  /** @param {string} name */
  #named(name, byRow = name) {
    return { name, byRow, key: this.#shown.get(name)?.key ?? this.#keysByRow.get(byRow) ?? this.#keyCount++ };
  }

  /**
   * @param {Shown[]} markers
   * @param {View} view
   * @param {(marker: Shown) => number} originOf
   */
  #records(markers, { offset, anchor }, originOf) {
    const [{ table, contents }, timed] = [this.#loaded, /** @type {ClusterMap} */ (this.#timed)];
    const { aspect } = timed;
    const stride = FIELD_COUNT + table.statistics.length + table.categoryCount;
    const records = new Float64Array(markers.length * stride);
    markers.forEach((marker, index) => {
      const { cluster, rows, width, wholeWidth, stack = NaN, holder = NaN } = marker;
      const [at, totals] = [index * stride, contents.totals(rows)];
      const { lon, lat } = rows.length === 1 && cluster.count > 1 ? timed.cluster(rows[0]) : cluster;
      const [offsetX, offsetY] = [offset[0] + anchor[0] * wholeWidth, offset[1] + anchor[1] * wholeWidth * aspect];
      const splits = cluster.neverSplits ? null : timed.lifetime(cluster.id).splits;
      records[at + FIELD.key] = marker.key;
      records[at + FIELD.row] = rows[0];
      records[at + FIELD.heaviest] = totals.heaviest;
      records[at + FIELD.x] = marker.x;
      records[at + FIELD.y] = marker.y;
      records[at + FIELD.dx] = marker.dx + offsetX;
      records[at + FIELD.dy] = marker.dy + offsetY;
      records[at + FIELD.offsetX] = offsetX;
      records[at + FIELD.offsetY] = offsetY;
      records[at + FIELD.lon] = lon;
      records[at + FIELD.lat] = lat;
      records[at + FIELD.count] = rows.length;
      records[at + FIELD.weight] = rows.length === cluster.count ? cluster.weight : totals.weight;
      records[at + FIELD.width] = width;
      records[at + FIELD.height] = width * aspect;
      records[at + FIELD.splits] = cluster.count === 1 ? NaN : splits === null ? Infinity : zoomFromMap(timed, splits);
      records[at + FIELD.from] = originOf(marker);
      records[at + FIELD.stack] = stack;
      records[at + FIELD.holder] = holder;
      records[at + FIELD.selected] = marker.selected ? 1 : 0;
      records.set(totals.numbers, at + FIELD_COUNT);
    });
    return records;
  }
}

/**
 * Makes a function that finds, among other markers, the key of that which one has come out of or gone into, or NaN.
 * @param {Map<string, Shown>} markers
 * @param {Map<number, number | null>} related by a cluster's track, that of the one which it split from or merged into
 * @returns {(marker: Shown) => number}
 */
function relativeAmong(markers, related) {
  const firsts = new Map([...markers.values()].reverse().map(({ track, copy, key }) => [`${track} ${copy}`, key]));
  return ({ track, copy, category }) => {
    const cluster = `${firsts.has(`${track} ${copy}`) ? track : related.get(track)} ${copy}`;
    return markers.get(`${cluster} ${category}`)?.key ?? firsts.get(cluster) ?? NaN;
  };
}

/**
 * @param {ClusterMap} map
 * @param {Shown} marker
 */
function outlineOf(map, { cluster, x, key }) {
  const corners = map.outline(cluster.id);
  const east = corners.reduce((most, corner) => Math.max(most, corner.x), -Infinity);
  const copy = map.planar || !map.wrap ? 0 : Math.round(x - (corners[0].x + east) / 2);
  return { key, corners: Float64Array.from(corners.flatMap((corner) => [corner.x + copy, corner.y])) };
}
