// Reads the structs of gsq.h into plain objects.
import * as abi from './abi.js';

/** @import { BBox, Change, Cluster, Glyph, Lifetime, MergeEvent } from './types.js' */
/** @import { ScreenCluster, Sprite, TileCluster, Touch, Transition, Vertex } from './types.js' */

/**
 * @template T
 * @typedef {{ size: number, read: (view: DataView, at: number) => T }} Reader
 */

/** @type {Reader<number>} */
export const u32 = { size: 4, read: (view, at) => view.getUint32(at, true) };
/** @type {Reader<number>} */
export const i32 = { size: 4, read: (view, at) => view.getInt32(at, true) };
/** @type {Reader<number>} */
export const f64 = { size: 8, read: (view, at) => view.getFloat64(at, true) };
/** Glyphs' ids and sprites' keys count up, so they stay far below 2^53. @type {Reader<number>} */
export const u64 = { size: 8, read: (view, at) => u32.read(view, at) + u32.read(view, at + 4) * 2 ** 32 };

/** @type {(view: DataView, at: number) => number | null} */
const optionalId = (view, at) => (u32.read(view, at) === abi.GSQ_NO_CLUSTER ? null : u32.read(view, at));

/** @type {Reader<Cluster>} */
export const cluster = {
  size: abi.gsq_cluster.SIZE,
  read(view, at) {
    const flags = u32.read(view, at + abi.gsq_cluster.flags);
    /** @type {Cluster} */
    const found = {
      id: u32.read(view, at + abi.gsq_cluster.id),
      lon: f64.read(view, at + abi.gsq_cluster.lon),
      lat: f64.read(view, at + abi.gsq_cluster.lat),
      x: f64.read(view, at + abi.gsq_cluster.x),
      y: f64.read(view, at + abi.gsq_cluster.y),
      weight: f64.read(view, at + abi.gsq_cluster.weight),
      size: f64.read(view, at + abi.gsq_cluster.size),
      count: u32.read(view, at + abi.gsq_cluster.count),
      row: u32.read(view, at + abi.gsq_cluster.row),
      neverSplits: (flags & abi.GSQ_CLUSTER_NEVER_SPLITS) !== 0,
    };
    if (flags & abi.GSQ_CLUSTER_BELOW_MIN_COUNT) found.belowMinCount = true;
    if (flags & abi.GSQ_CLUSTER_DISPLACED) found.displaced = true;
    return found;
  },
};

/** @type {Reader<TileCluster>} */
export const tileCluster = {
  size: abi.gsq_tile_cluster.SIZE,
  read: (view, at) => ({
    cluster: cluster.read(view, at + abi.gsq_tile_cluster.cluster),
    x: f64.read(view, at + abi.gsq_tile_cluster.x),
    y: f64.read(view, at + abi.gsq_tile_cluster.y),
    owned: u32.read(view, at + abi.gsq_tile_cluster.owned) !== 0,
  }),
};

/** @type {Reader<ScreenCluster>} */
export const screenCluster = {
  size: abi.gsq_screen_cluster.SIZE,
  read: (view, at) => ({
    cluster: cluster.read(view, at + abi.gsq_screen_cluster.cluster),
    x: f64.read(view, at + abi.gsq_screen_cluster.x),
    y: f64.read(view, at + abi.gsq_screen_cluster.y),
  }),
};

/** @type {Reader<[z: number, x: number, y: number]>} */
export const tile = {
  size: abi.gsq_tile.SIZE,
  read: (view, at) => [
    u32.read(view, at + abi.gsq_tile.z),
    u32.read(view, at + abi.gsq_tile.x),
    u32.read(view, at + abi.gsq_tile.y),
  ],
};

/** @type {Reader<Vertex>} */
export const vertex = {
  size: abi.gsq_vertex.SIZE,
  read: (view, at) => ({
    lon: f64.read(view, at + abi.gsq_vertex.lon),
    lat: f64.read(view, at + abi.gsq_vertex.lat),
    x: f64.read(view, at + abi.gsq_vertex.x),
    y: f64.read(view, at + abi.gsq_vertex.y),
    row: u32.read(view, at + abi.gsq_vertex.row),
  }),
};

/** @type {Record<number, Change['kind']>} */
const CHANGE_KINDS = {
  [abi.GSQ_CHANGE_WENT]: 'went',
  [abi.GSQ_CHANGE_CAME]: 'came',
  [abi.GSQ_CHANGE_RETIMED]: 'retimed',
};

/** @type {Reader<Change>} */
export const change = {
  size: abi.gsq_change.SIZE,
  read(view, at) {
    const heavier = optionalId(view, at + abi.gsq_change.a);
    return {
      kind: CHANGE_KINDS[u32.read(view, at + abi.gsq_change.kind)],
      cluster: cluster.read(view, at + abi.gsq_change.cluster),
      children: heavier === null ? null : [heavier, u32.read(view, at + abi.gsq_change.b)],
      minZoom: f64.read(view, at + abi.gsq_change.min_zoom),
      maxZoom: f64.read(view, at + abi.gsq_change.max_zoom),
    };
  },
};

/** @type {(view: DataView, at: number) => Cluster | null} */
const optionalCluster = (view, at) =>
  optionalId(view, at + abi.gsq_cluster.id) === null ? null : cluster.read(view, at);

/** @type {Reader<Transition>} */
export const transition = {
  size: abi.gsq_transition.SIZE,
  read: (view, at) => ({
    before: optionalCluster(view, at + abi.gsq_transition.before),
    after: optionalCluster(view, at + abi.gsq_transition.after),
  }),
};

/** @type {Reader<Sprite>} */
export const sprite = {
  size: abi.gsq_sprite.SIZE,
  read: (view, at) => ({
    key: u64.read(view, at + abi.gsq_sprite.key),
    relatedKey: u64.read(view, at + abi.gsq_sprite.related_key) || null,
    before: optionalCluster(view, at + abi.gsq_sprite.before),
    after: optionalCluster(view, at + abi.gsq_sprite.after),
  }),
};

/** @type {Reader<Lifetime>} */
export const lifetime = {
  size: abi.gsq_lifetime.SIZE,
  read: (view, at) => ({
    appears: f64.read(view, at + abi.gsq_lifetime.appears),
    splits: u32.read(view, at + abi.gsq_lifetime.never_splits) ? null : f64.read(view, at + abi.gsq_lifetime.splits),
    shown: u32.read(view, at + abi.gsq_lifetime.never_shown) === 0,
  }),
};

/** @type {Reader<BBox>} */
export const bounds = {
  size: abi.gsq_bounds.SIZE,
  read: (view, at) => [
    f64.read(view, at + abi.gsq_bounds.min_x),
    f64.read(view, at + abi.gsq_bounds.min_y),
    f64.read(view, at + abi.gsq_bounds.max_x),
    f64.read(view, at + abi.gsq_bounds.max_y),
  ],
};

/** @type {Reader<Record<'rowCount' | 'keptCount' | 'idCount' | 'shape' | 'flags' | 'tileSize' | 'maxZoom' | 'padding', number> & { root: number | null }>} */
export const mapInfo = {
  size: abi.gsq_map_info.SIZE,
  read: (view, at) => ({
    rowCount: u32.read(view, at + abi.gsq_map_info.row_count),
    keptCount: u32.read(view, at + abi.gsq_map_info.kept_count),
    idCount: u32.read(view, at + abi.gsq_map_info.id_count),
    root: optionalId(view, at + abi.gsq_map_info.root),
    shape: u32.read(view, at + abi.gsq_map_info.shape),
    flags: u32.read(view, at + abi.gsq_map_info.flags),
    tileSize: f64.read(view, at + abi.gsq_map_info.tile_size),
    maxZoom: f64.read(view, at + abi.gsq_map_info.max_zoom),
    padding: f64.read(view, at + abi.gsq_map_info.padding),
  }),
};

/** @type {Reader<Glyph>} */
export const glyph = {
  size: abi.gsq_glyph.SIZE,
  read: (view, at) => ({
    id: u64.read(view, at + abi.gsq_glyph.id),
    x: f64.read(view, at + abi.gsq_glyph.x),
    y: f64.read(view, at + abi.gsq_glyph.y),
    weight: f64.read(view, at + abi.gsq_glyph.weight),
    size: f64.read(view, at + abi.gsq_glyph.size),
  }),
};

/** @type {Reader<MergeEvent>} */
export const event = {
  size: abi.gsq_event.SIZE,
  read: (view, at) => ({
    time: f64.read(view, at + abi.gsq_event.time),
    a: u64.read(view, at + abi.gsq_event.a),
    b: u64.read(view, at + abi.gsq_event.b),
    merged: glyph.read(view, at + abi.gsq_event.merged),
  }),
};

/** @type {Reader<Touch>} */
export const touch = {
  size: abi.gsq_touch.SIZE,
  read: (view, at) => ({
    time: f64.read(view, at + abi.gsq_touch.time),
    a: glyph.read(view, at + abi.gsq_touch.a),
    b: glyph.read(view, at + abi.gsq_touch.b),
  }),
};

/**
 * Copies one field out of an array of structs.
 * @template {Float64Array | Uint32Array} Column
 * @param {Column} column gets as many entries as it has room for
 * @param {DataView} view
 * @param {number} first the field in the first struct
 * @param {number} stride
 */
export function gather(column, view, first, stride) {
  const { read } = column instanceof Float64Array ? f64 : u32;
  for (let index = 0; index < column.length; index++) column[index] = read(view, first + index * stride);
  return column;
}
