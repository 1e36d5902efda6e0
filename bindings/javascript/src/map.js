import * as abi from './abi.js';
import * as given from './arguments.js';
import { Borrowed, Handle, handleOf, setHandle } from './handle.js';
import * as storage from './map-storage.js';
import * as result from './results.js';
import { mvtOptions } from './tile-properties.js';

/** @import { Instance } from './instance.js' */
/** @import { TileProperties } from './tile-properties.js' */
/** @import { BBox, Camera, Cluster, Lifetime, MapOptions, Mask, Merges, Points, QueryOptions } from './types.js' */
/** @import { ScreenCluster, Shape, Summaries, TileCluster, TileOptions, Vertex } from './types.js' */

const MERGES_A_PAGE = 512;

/** In `clustersOfRows`: a row that was left out. */
export const NO_CLUSTER = abi.GSQ_NO_CLUSTER;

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
    if (!(handle instanceof Handle || handle instanceof Borrowed))
      throw new TypeError('use ClusterMap.build or ClusterMap.open');
    setHandle(this, handle);
    const info = describe(handle);
    /** The input's rows, with those left out. @readonly */
    this.rowCount = info.rowCount;
    /** The rows that the map holds. @readonly */
    this.keptCount = info.keptCount;
    /** One more than the greatest id. @readonly */
    this.idCount = info.idCount;
    /** The id of the cluster of all rows; null if there are none. @readonly */
    this.root = info.root;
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
    if ((info.flags & abi.GSQ_MAP_LIVE) === 0) return;
    for (const name of /** @type {const} */ (['rowCount', 'keptCount', 'idCount', 'root'])) {
      Object.defineProperty(this, name, { get: () => describe(handle)[name] });
    }
  }

  /** A marker's height over its width. @returns {number} */
  get aspect() {
    return handleOf(this).use((wasm, map) => wasm.one(result.f64, (out) => wasm.c.gsq_map_aspect(map, out)));
  }

  /**
   * Clusters the rows at every zoom. To filter, build again with another `keep`.
   * @param {Points & { keep?: Mask }} rows
   * @param {MapOptions} [options]
   * @returns {ClusterMap}
   */
  static build(rows, options = {}) {
    return new ClusterMap(storage.build(rows, options));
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
    return new ClusterMap(storage.open(bytes, 0));
  }

  /**
   * The map as bytes, which are the same on every platform. A worker can transfer their `buffer`.
   * @returns {Uint8Array<ArrayBuffer>}
   */
  save() {
    return handleOf(this).use((wasm, map) => storage.savedBytes(wasm, map).slice());
  }

  /**
   * The same map with other options for all of its queries. It copies nothing, and follows a live map's commits.
   * @param {QueryOptions} options they replace those of this map, if it is a view itself
   * @returns {ClusterMap}
   */
  view(options) {
    const own = { ...options };
    return new ClusterMap(
      new Borrowed(handleOf(this), (wasm, map) => {
        const [written, place] = [given.queryOptions(wasm, own), wasm.temporary(abi.gsq_map_storage.SIZE)];
        return wasm.one(result.u32, (out) => wasm.c.gsq_map_view(map, written, place, out));
      }),
    );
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
   * @param {TileOptions} [options]
   * @returns {TileCluster[]}
   */
  tile(z, x, y, options = {}) {
    return handleOf(this).use((wasm, map) => {
      const tile = given.tile(wasm, { z, x, y, ...given.tileOptions(options) });
      return wasm.list(result.tileCluster, (...out) => wasm.c.gsq_map_tile(map, tile, 0, ...out));
    });
  }

  /**
   * The tiles of a zoom that are not empty.
   * @param {number} z
   * @param {TileOptions} [options]
   * @returns {[z: number, x: number, y: number][]}
   */
  tiles(z, options = {}) {
    given.whole('z', z);
    const { extent, buffer } = given.tileOptions(options);
    return handleOf(this).use((wasm, map) =>
      wasm.list(result.tile, (...out) => wasm.c.gsq_map_tiles(map, z, extent, buffer, ...out)),
    );
  }

  /**
   * A Mapbox Vector Tile with the one layer `clusters`. An empty tile has no bytes.
   * @param {number} z
   * @param {number} x
   * @param {number} y
   * @param {TileOptions & { properties?: TileProperties }} [options]
   * @returns {Uint8Array<ArrayBuffer>}
   */
  mvt(z, x, y, { properties, ...options } = {}) {
    const { rowCount } = this;
    return handleOf(this).use((wasm, map) => {
      const tile = given.tile(wasm, { z, x, y, ...given.tileOptions(options) });
      const [columns, badRow] = [properties ? mvtOptions(wasm, properties, rowCount) : 0, wasm.temporary(4)];
      const { items, length } = wasm.filled(
        1,
        (...out) => wasm.c.gsq_map_mvt(map, tile, columns, ...out, badRow),
        badRow,
      );
      return new Uint8Array(wasm.buffer, items, length).slice();
    });
  }

  /**
   * The markers of a tilted or rotated view, each chosen at the scale of its own place. None overlap on the screen.
   * @param {Camera} camera
   * @returns {ScreenCluster[]} with pixels from the top left corner
   */
  onScreen(camera) {
    return handleOf(this).use((wasm, map) => {
      const written = given.camera(wasm, camera);
      return wasm.list(result.screenCluster, (...out) => wasm.c.gsq_map_on_screen(map, written, 0, ...out));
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
    const { skipped, length } = page(this.cluster(id).count, limit, offset);
    return wholes(this, length, (wasm, map, rows, written) =>
      wasm.check(wasm.c.gsq_map_rows(map, id, skipped, rows, length, written)),
    );
  }

  /**
   * The narrowest box around a cluster's rows. Its west is above its east if it crosses the antimeridian.
   * @param {number} id
   * @returns {BBox}
   */
  bounds(id) {
    return about(this, id, (wasm, map) => wasm.one(result.bounds, (out) => wasm.c.gsq_map_bounds(map, id, out)));
  }

  /**
   * The convex hull of a cluster's rows, counter-clockwise and not closed. Longitudes go on above 180.
   * @param {number} id
   * @returns {Vertex[]} one for rows on one spot, and two for rows on a line
   */
  outline(id) {
    return about(this, id, (wasm, map) =>
      wasm.list(result.vertex, (...out) => wasm.c.gsq_map_outline(map, id, ...out)),
    );
  }

  /**
   * Places a page of a cluster's rows around it, so that no two markers touch.
   * @param {number} id
   * @param {number} [limit] all by default
   * @param {number} [offset]
   * @returns {ScreenCluster[]} with pixels from the cluster's centre
   */
  spread(id, limit = Infinity, offset = 0) {
    const { skipped, length } = page(this.cluster(id).count, limit, offset);
    return handleOf(this).use((wasm, map) => {
      const [items, written] = [wasm.temporary(length * result.screenCluster.size), wasm.temporary(4)];
      wasm.check(wasm.c.gsq_map_spread(map, id, skipped, items, length, written));
      return wasm.readAll(result.screenCluster, items, length);
    });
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
    const total = rankedIdCount(this) - this.rowCount;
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
      const [chosen, total] = [chosenIds(wasm, ids), ids?.length ?? rankedIdCount(this)];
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
      given.whole('categoryCount', categoryCount, 1) *
      (ids === undefined ? rankedIdCount(this) : given.lengthOf('ids', ids));
    return wholes(this, total, (wasm, map, counts, written) => {
      const [column, badRow] = [given.wholes(wasm, 'categories', categories, this.rowCount), wasm.temporary(4)];
      const chosen = chosenIds(wasm, ids);
      wasm.check(
        wasm.c.gsq_map_count_categories(map, column, categoryCount, ...chosen, counts, total, written, badRow),
        badRow,
      );
    });
  }

  /** Lets go of the map's memory without waiting for the map to be collected. Later queries throw. A view owns none. */
  free() {
    handleOf(this).free();
  }
}

/**
 * For the other modules, as the constructor is private.
 * @param {Handle | Borrowed} handle
 * @returns {ClusterMap}
 */
export const mapOf = (handle) => Reflect.construct(ClusterMap, [handle]);

/** @param {Handle | Borrowed} handle */
function describe(handle) {
  return handle.use((wasm, map) => wasm.one(result.mapInfo, (out) => wasm.c.gsq_map_describe(map, out)));
}

/**
 * The length of a result for all ids. A live map has none, and refuses here, before room for 2^30 ids is sought.
 * @param {ClusterMap} owner
 */
function rankedIdCount(owner) {
  handleOf(owner).use((wasm, map) => wasm.check(wasm.c.gsq_map_merges(map, 0, 0, 0, 0, wasm.temporary(4))));
  return owner.idCount;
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
 * The part of a page that a cluster has rows for.
 * @param {number} count
 * @param {number} limit
 * @param {number} offset
 */
function page(count, limit, offset) {
  const skipped = given.whole('offset', Math.min(given.number('offset', offset), count));
  return { skipped, length: given.whole('limit', Math.min(given.number('limit', limit), count - skipped)) };
}

/**
 * @param {Instance} wasm
 * @param {ArrayLike<number> | undefined} ids
 * @returns {[ids: number, count: number]}
 */
function chosenIds(wasm, ids) {
  return ids === undefined ? [0, abi.GSQ_ALL_IDS] : [given.wholes(wasm, 'ids', ids), ids.length];
}
