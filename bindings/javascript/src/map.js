import * as abi from './abi.js';
import * as given from './arguments.js';
import { Handle, handleOf, instanceFor, setHandle } from './handle.js';
import * as result from './results.js';

/** @import { Instance } from './instance.js' */
/** @import { BBox, Cluster, Lifetime, MapOptions, Mask, Merges, Points, Shape, Summaries, TileCluster } from './types.js' */

/** About what a build takes. It is only a hint. */
const BYTES_A_ROW = 512;
const MERGES_A_PAGE = 512;

/** In `clustersOfRows`: a row that was left out. */
export const NO_CLUSTER = abi.GSQ_NO_CLUSTER;

/** @type {import('./handle.js').Destroy} */
const destroyBuilt = (c, map) => c.gsq_map_destroy(map);

/**
 * The clusters of a set of rows at every zoom. A zoom is any number, whole or not; on a planar map it is a time.
 * The garbage collector takes a map's memory back like any other object's.
 */
export class ClusterMap {
  /**
   * Use `ClusterMap.build` or `ClusterMap.open`.
   * @private
   * @param {unknown} handle
   */
  constructor(handle) {
    if (!(handle instanceof Handle)) throw new TypeError('use ClusterMap.build or ClusterMap.open');
    setHandle(this, handle);
    const info = handle.use((wasm, map) => wasm.one(result.mapInfo, (out) => wasm.c.gsq_map_describe(map, out)));
    /** The input's rows, with those left out. @readonly */
    this.rowCount = info.rowCount;
    /** The rows that the map holds. @readonly */
    this.keptCount = info.keptCount;
    /** One more than the greatest id. @readonly */
    this.idCount = info.idCount;
    /** The id of the cluster of all rows; null if there are none. @readonly */
    this.root = info.root === NO_CLUSTER ? null : info.root;
    /** @readonly @type {Shape} */
    this.shape = info.shape === abi.GSQ_SHAPE_CIRCLE ? 'circle' : 'square';
    /** @readonly */
    this.planar = (info.flags & abi.GSQ_MAP_PLANAR) !== 0;
    /** @readonly */
    this.wrap = (info.flags & abi.GSQ_MAP_NO_WRAP) === 0;
    /** @readonly */
    this.tileSize = info.tileSize;
    /** Infinite if there is none. @readonly */
    this.maxZoom = info.maxZoom;
    /** The part of every cluster's `size` that is a gap, and is not to be drawn. @readonly */
    this.padding = info.padding;
  }

  /**
   * Clusters the rows at every zoom. To filter, build again with another `keep`.
   * @param {Points & { keep?: Mask }} rows
   * @param {MapOptions} [options]
   * @returns {ClusterMap}
   */
  static build({ keep, ...points }, options = {}) {
    const count = given.lengthOf('x', points.x);
    const wasm = instanceFor(count * BYTES_A_ROW);
    return wasm.scoped(() => {
      const [map, badRow] = [wasm.temporary(4), wasm.temporary(4)];
      const mask = keep === undefined ? 0 : given.mask(wasm, keep, count);
      wasm.check(
        wasm.c.gsq_map_build(given.mapOptions(wasm, options), given.points(wasm, points), mask, map, badRow),
        badRow,
      );
      return new ClusterMap(new Handle(wasm, wasm.u32(map), destroyBuilt));
    });
  }

  /**
   * Opens a copy of a map that was saved here, by the command or in any other language.
   * @param {ArrayBufferLike | ArrayBufferView} saved
   * @returns {ClusterMap}
   */
  static open(saved) {
    if (typeof saved?.byteLength !== 'number')
      throw new TypeError('a saved map must be an ArrayBuffer or a view of one');
    const bytes = ArrayBuffer.isView(saved)
      ? new Uint8Array(saved.buffer, saved.byteOffset, saved.byteLength)
      : new Uint8Array(saved);
    const size = abi.gsq_map_storage.SIZE + bytes.length;
    const wasm = instanceFor(size);
    const storage = wasm.allocate(size);
    const handle = wasm.scoped(() => {
      const [map, copy] = [wasm.temporary(4), storage + abi.gsq_map_storage.SIZE];
      new Uint8Array(wasm.buffer).set(bytes, copy);
      const status = wasm.c.gsq_map_open(copy, bytes.length, 0, storage, map);
      if (status < 0) wasm.c.gsq_wasm_release(storage, size);
      wasm.check(status);
      return new Handle(wasm, wasm.u32(map), releaser(storage, size));
    });
    return new ClusterMap(handle);
  }

  /**
   * The map as bytes, which are the same on every platform. A worker can transfer their `buffer`.
   * @returns {Uint8Array<ArrayBuffer>}
   */
  save() {
    return handleOf(this).use((wasm, map) => {
      const count = wasm.temporary(4);
      wasm.c.gsq_map_save(map, 0, 0, count);
      const size = wasm.u32(count);
      const bytes = wasm.temporary(size);
      wasm.check(wasm.c.gsq_map_save(map, bytes, size, count));
      return new Uint8Array(wasm.buffer, bytes, size).slice();
    });
  }

  /**
   * The clusters at a zoom whose drawn square meets the box, each once and in no particular order.
   * @param {number} zoom
   * @param {BBox} [box] everything by default; it may cross the antimeridian
   * @returns {Cluster[]}
   */
  clusters(zoom, box) {
    given.number('zoom', zoom);
    return handleOf(this).use((wasm, map) => {
      const bounds = box === undefined ? 0 : given.bounds(wasm, box);
      return wasm.list(result.cluster, (...out) => wasm.c.gsq_map_clusters(map, bounds, zoom, 0, ...out));
    });
  }

  /**
   * The clusters whose drawn square meets an XYZ tile or its buffer.
   * @param {number} z
   * @param {number} x
   * @param {number} y
   * @param {{ extent?: number, buffer?: number }} [options] the tile's side, 4096 by default, and a margin in those units
   * @returns {TileCluster[]}
   */
  tile(z, x, y, { extent = 4096, buffer = 0, ...unknown } = {}) {
    given.refuseRest('option', unknown);
    const fields = { z, x, y, extent: given.whole('extent', extent, 1), buffer };
    return handleOf(this).use((wasm, map) => {
      const tile = wasm.temporary(abi.gsq_tile.SIZE);
      for (const name of /** @type {const} */ (['z', 'x', 'y', 'extent', 'buffer'])) {
        wasm.view.setUint32(tile + abi.gsq_tile[name], given.whole(name, fields[name]), true);
      }
      return wasm.list(result.tileCluster, (...out) => wasm.c.gsq_map_tile(map, tile, 0, ...out));
    });
  }

  /**
   * The cluster whose outline holds the point, or else the nearest within `tolerance` pixels.
   * @param {number} lon
   * @param {number} lat
   * @param {number} zoom
   * @param {number} [tolerance]
   * @returns {Cluster | null}
   */
  pick(lon, lat, zoom, tolerance = 0) {
    for (const [name, value] of Object.entries({ lon, lat, zoom, tolerance })) given.number(name, value);
    return handleOf(this).use((wasm, map) =>
      wasm.optional(result.cluster, (out) => wasm.c.gsq_map_pick(map, lon, lat, zoom, tolerance, out)),
    );
  }

  /**
   * @param {number} id
   * @returns {Cluster}
   */
  cluster(id) {
    return about(this, id, (wasm, map) => wasm.one(result.cluster, (out) => wasm.c.gsq_map_cluster(map, id, out)));
  }

  /**
   * The cluster that holds a row, or another cluster, at a zoom. A cluster that has split there gives itself.
   * @param {number} id
   * @param {number} zoom
   * @returns {Cluster}
   */
  clusterOf(id, zoom) {
    given.number('zoom', zoom);
    return about(this, id, (wasm, map) =>
      wasm.one(result.cluster, (out) => wasm.c.gsq_map_cluster_of(map, id, zoom, out)),
    );
  }

  /**
   * The zooms at which a cluster appears and splits.
   * @param {number} id
   * @returns {Lifetime}
   */
  lifetime(id) {
    return about(this, id, (wasm, map) => wasm.one(result.lifetime, (out) => wasm.c.gsq_map_lifetime(map, id, out)));
  }

  /**
   * The first whole zoom at which a cluster has split; null if it never does.
   * @param {number} id
   * @returns {number | null}
   */
  expansionZoom(id) {
    return about(this, id, (wasm, map) =>
      wasm.optional(result.i32, (out) => wasm.c.gsq_map_expansion_zoom(map, id, out)),
    );
  }

  /**
   * The id of the cluster that this one merges into; null for the root.
   * @param {number} id
   * @returns {number | null}
   */
  parent(id) {
    return about(this, id, (wasm, map) => wasm.optional(result.u32, (out) => wasm.c.gsq_map_parent(map, id, out)));
  }

  /**
   * The ids of the two clusters that merged into this one; null for a row.
   * @param {number} id
   * @returns {[heavier: number, lighter: number] | null}
   */
  children(id) {
    return about(this, id, (wasm, map) => {
      const [a, b] = [wasm.temporary(4), wasm.temporary(4)];
      return wasm.check(wasm.c.gsq_map_children(map, id, a, b)) === abi.GSQ_NONE ? null : [wasm.u32(a), wasm.u32(b)];
    });
  }

  /**
   * What a cluster has split into at a zoom, or itself if it has not split.
   * @param {number} id
   * @param {number} zoom
   * @returns {Cluster[]}
   */
  descendants(id, zoom) {
    given.number('zoom', zoom);
    return about(this, id, (wasm, map) =>
      wasm.list(result.cluster, (...out) => wasm.c.gsq_map_descendants(map, id, zoom, 0, ...out)),
    );
  }

  /**
   * A page of a cluster's rows, of which the leading one is the first.
   * @param {number} id
   * @param {number} [limit] all by default
   * @param {number} [offset]
   * @returns {Uint32Array}
   */
  rows(id, limit = Infinity, offset = 0) {
    const { count } = this.cluster(id);
    const skipped = given.whole('offset', Math.min(given.number('offset', offset), count));
    const length = given.whole('limit', Math.min(given.number('limit', limit), count - skipped));
    return wholes(this, length, (wasm, map, rows, written) =>
      wasm.check(wasm.c.gsq_map_rows(map, id, skipped, rows, length, written)),
    );
  }

  /**
   * The box around a cluster's rows. Its west is above its east if it crosses the antimeridian.
   * @param {number} id
   * @returns {BBox}
   */
  bounds(id) {
    return about(this, id, (wasm, map) => wasm.one(result.bounds, (out) => wasm.c.gsq_map_bounds(map, id, out)));
  }

  /**
   * The id of each row's cluster at a zoom, or `NO_CLUSTER` for a row left out.
   * @param {number} zoom
   * @returns {Uint32Array}
   */
  clustersOfRows(zoom) {
    given.number('zoom', zoom);
    return wholes(this, this.rowCount, (wasm, map, ids, written) =>
      wasm.check(wasm.c.gsq_map_clusters_of_rows(map, zoom, ids, this.rowCount, written)),
    );
  }

  /**
   * The whole hierarchy.
   * @returns {Merges}
   */
  merges() {
    const total = this.idCount - this.rowCount;
    const [a, b, count] = [0, 1, 2].map(() => new Uint32Array(total));
    const [time, x, y, weight] = [0, 1, 2, 3].map(() => new Float64Array(total));
    const [merge, made] = [abi.gsq_merge, abi.gsq_cluster];
    /** @type {[Uint32Array | Float64Array, number][]} */
    const fields = [
      [a, merge.a],
      [b, merge.b],
      [time, merge.time],
      [x, merge.cluster + made.x],
      [y, merge.cluster + made.y],
      [weight, merge.cluster + made.weight],
      [count, merge.cluster + made.count],
    ];
    handleOf(this).use((wasm, map) => {
      const [page, written] = [wasm.temporary(MERGES_A_PAGE * merge.SIZE), wasm.temporary(4)];
      for (let done = 0; done < total; done += MERGES_A_PAGE) {
        wasm.check(wasm.c.gsq_map_merges(map, done, abi.GSQ_WORLD_ONLY, page, MERGES_A_PAGE, written));
        for (const [column, offset] of fields) {
          result.gather(column.subarray(done, done + MERGES_A_PAGE), wasm.view, page + offset, merge.SIZE);
        }
      }
    });
    return { a, b, time, x, y, weight, count };
  }

  /**
   * The sum, minimum and maximum of a column over the rows of clusters.
   * @param {ArrayLike<number>} values one for each row
   * @param {ArrayLike<number>} [ids] by default all, so that the results are indexed by id
   * @returns {Summaries}
   */
  summarize(values, ids) {
    return handleOf(this).use((wasm, map) => {
      const { SIZE, sum, min, max } = abi.gsq_summary;
      const [column, numbers] = [
        wasm.zeroed(abi.gsq_column.SIZE),
        given.doubles(wasm, 'values', values, this.rowCount),
      ];
      wasm.view.setUint32(column + abi.gsq_column.values, numbers, true);
      const [chosen, total] = [chosenIds(wasm, ids), ids?.length ?? this.idCount];
      const [summaries, written, badRow] = [wasm.temporary(total * SIZE), wasm.temporary(4), wasm.temporary(4)];
      wasm.check(wasm.c.gsq_map_summarize(map, column, ...chosen, summaries, total, written, badRow), badRow);
      const field = (/** @type {number} */ offset) =>
        result.gather(new Float64Array(total), wasm.view, summaries + offset, SIZE);
      return { sum: field(sum), min: field(min), max: field(max) };
    });
  }

  /**
   * Counts the rows of clusters by category. Each cluster gets `categoryCount` entries in a row.
   * @param {ArrayLike<number>} categories for each row, a whole number below `categoryCount`
   * @param {number} categoryCount
   * @param {ArrayLike<number>} [ids] all by default
   * @returns {Uint32Array}
   */
  countCategories(categories, categoryCount, ids) {
    const total =
      given.whole('categoryCount', categoryCount, 1) * (ids === undefined ? this.idCount : given.lengthOf('ids', ids));
    return wholes(this, total, (wasm, map, counts, written) => {
      const [column, badRow] = [given.wholes(wasm, 'categories', categories, this.rowCount), wasm.temporary(4)];
      const chosen = chosenIds(wasm, ids);
      wasm.check(
        wasm.c.gsq_map_count_categories(map, column, categoryCount, ...chosen, counts, total, written, badRow),
        badRow,
      );
    });
  }

  /** Lets go of the map's memory without waiting for the map to be collected. Later queries throw. */
  free() {
    handleOf(this).free();
  }
}

/**
 * @template T
 * @param {ClusterMap} owner
 * @param {number} id
 * @param {(wasm: Instance, map: number) => T} work
 */
function about(owner, id, work) {
  given.whole('id', id);
  return handleOf(owner).use(work);
}

/**
 * @param {ClusterMap} owner
 * @param {number} length
 * @param {(wasm: Instance, map: number, items: number, written: number) => void} fill
 */
function wholes(owner, length, fill) {
  return handleOf(owner).use((wasm, map) => {
    const items = wasm.temporary(length * Uint32Array.BYTES_PER_ELEMENT);
    fill(wasm, map, items, wasm.temporary(4));
    return new Uint32Array(wasm.buffer, items, length).slice();
  });
}

/**
 * Made apart from its caller, so that it shares no scope with an instance.
 * @param {number} block
 * @param {number} size
 * @returns {import('./handle.js').Destroy}
 */
function releaser(block, size) {
  return (c) => c.gsq_wasm_release(block, size);
}

/**
 * @param {Instance} wasm
 * @param {ArrayLike<number> | undefined} ids
 * @returns {[ids: number, count: number]}
 */
function chosenIds(wasm, ids) {
  return ids === undefined ? [0, abi.GSQ_ALL_IDS] : [given.wholes(wasm, 'ids', ids), ids.length];
}
