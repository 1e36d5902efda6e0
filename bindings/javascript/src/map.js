import * as abi from './abi.js';
import * as given from './arguments.js';
import * as columns from './columns.js';
import { Borrowed, Handle, handleOf, setHandle } from './handle.js';
import * as storage from './map-storage.js';
import * as result from './results.js';
import { writeCamera, writeMarkers } from './screen.js';
import * as split from './split.js';
import { mvtOptions, readProperties } from './tile-properties.js';
import { View } from './view.js';

/** @import { Instance } from './instance.js' */
/** @import { TileProperties } from './tile-properties.js' */
/** @import { BBox, Camera, Cluster, Lifetime, MapOptions, Mask, Merges, Points, QueryOptions } from './types.js' */
/** @import { Part, Properties, ScreenCluster, Shape, Share, Summaries, TileCluster, TileOptions, Vertex } from './types.js' */

/** @typedef {ArrayLike<number> | split.SplitIndex} Categories */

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
    if ((info.flags & abi.GSQ_MAP_LIVE) === 0) return;
    for (const name of /** @type {const} */ (['rowCount', 'keptCount', 'idCount', 'root'])) {
      Object.defineProperty(this, name, { get: () => describe(handle)[name] });
    }
  }

  /** A marker's height over its width. @returns {number} */
  get aspect() {
    return handleOf(this).use((wasm, map) => wasm.one(result.f64, (out) => wasm.c.gsq_map_aspect(map, out)));
  }

  /** The part of every cluster's `size` that is a gap, and is not to be drawn. @returns {number} */
  get padding() {
    return describe(sized(this)).padding;
  }

  /** Whether a heavier marker can have another size. If so, show its categories by weight and not by count. */
  get sizeShowsWeight() {
    return (
      handleOf(this).use((wasm, map) => wasm.one(result.u32, (out) => wasm.c.gsq_map_size_shows_weight(map, out))) === 1
    );
  }

  /** What this view multiplies every size by. @returns {number} */
  get scale() {
    return sized(this).use((wasm, map) => wasm.one(result.f64, (out) => wasm.c.gsq_map_scale(map, out)));
  }

  /**
   * Clusters the rows at every zoom.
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
    return new ClusterMap(storage.open(bytes));
  }

  /**
   * The map as bytes, which are the same on every platform. A worker can transfer their `buffer`.
   * @returns {Uint8Array<ArrayBuffer>}
   */
  save() {
    return handleOf(this).use(storage.save);
  }

  /**
   * A new map of those of this one's rows that a mask keeps, under the same numbers.
   * @param {Mask} keep
   * @returns {ClusterMap}
   */
  filter(keep) {
    const { rowCount } = this;
    return handleOf(this).use((wasm, map) => new ClusterMap(storage.filter(wasm, map, keep, rowCount)));
  }

  /**
   * The `fit` that pictures take where the size grows without a cap, and otherwise null.
   * @returns {number | null}
   */
  defaultFit() {
    return handleOf(this).use((wasm, map) => wasm.optional(result.f64, (out) => wasm.c.gsq_map_default_fit(map, out)));
  }

  /**
   * The same map with other options for all of its queries. It copies nothing, and follows a live map's commits.
   * @param {QueryOptions} options they replace those of this map, if it is a view itself
   * @returns {ClusterMap}
   */
  view(options) {
    return new ClusterMap(new View(handleOf(this), options ?? {}));
  }

  /**
   * The clusters at a zoom whose drawn square meets the box, each once and in no particular order.
   * @param {number} zoom
   * @param {BBox} [box] everything by default; it may cross the antimeridian
   * @returns {Cluster[]}
   */
  clusters(zoom, box) {
    return at(this, zoom).use((wasm, map) => {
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
    return at(this, given.whole('z', z)).use((wasm, map) => {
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
    const { extent, buffer } = given.tileOptions(options);
    return at(this, given.whole('z', z)).use((wasm, map) =>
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
    return at(this, given.whole('z', z)).use((wasm, map) => {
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
   * What a tile says of each of some clusters, or with the properties' `split` of each part, but for a point's own.
   * @param {ArrayLike<number>} ids
   * @param {TileProperties} [properties]
   * @returns {Properties[]}
   */
  properties(ids, properties) {
    const { rowCount } = this;
    return sized(this).use((wasm, map) =>
      readProperties(wasm, map, ids, properties ? mvtOptions(wasm, properties, rowCount) : 0),
    );
  }

  /**
   * The markers under any camera, each chosen at the scale of its own place. None overlap on the screen.
   * @param {Camera} camera
   * @returns {ScreenCluster[]} with pixels from the top left corner
   */
  onScreen(camera) {
    return sized(this).use((wasm, map) => {
      const written = writeCamera(wasm, camera);
      return wasm.list(result.screenCluster, (...out) => wasm.c.gsq_map_on_screen_with(map, ...written, 0, ...out));
    });
  }

  /**
   * Of the markers that `onScreen` gave, the one that holds a pixel, or else the nearest within `tolerance` pixels.
   * @param {readonly ScreenCluster[]} markers
   * @param {number} x
   * @param {number} y
   * @param {number} [tolerance]
   * @returns {ScreenCluster | null}
   */
  pickOnScreen(markers, x, y, tolerance = 0) {
    for (const [name, value] of Object.entries({ x, y, tolerance })) given.number(name, value);
    const index = sized(this).use((wasm, map) => {
      const list = writeMarkers(wasm, markers);
      return wasm.optional(result.u32, (out) =>
        wasm.c.gsq_map_pick_on_screen(map, list, markers.length, x, y, tolerance, out),
      );
    });
    return index === null ? null : markers[index];
  }

  /**
   * Each cluster as one marker for each of its categories, packed inside its own. Past four, the smallest share one.
   * @param {Categories} categories a small whole number for each row
   * @param {ArrayLike<number>} ids
   * @param {number} zoom
   * @returns {Part[]}
   */
  split(categories, ids, zoom) {
    return byCategory(at(this, zoom), categories, (wasm, map, codes) => {
      const list = given.wholes(wasm, 'ids', ids);
      return wasm.list(split.part, (...out) => wasm.c.gsq_map_split(map, codes, list, ids.length, zoom, 0, ...out));
    });
  }

  /**
   * For a map that is split frame after frame: pass the result in place of the categories. It reads the map once.
   * @param {ArrayLike<number>} categories
   * @returns {split.SplitIndex}
   */
  splitIndex(categories) {
    return split.makeIndex(handleOf(this), categories, this.rowCount);
  }

  /**
   * A page of a part's rows.
   * @param {Categories} categories
   * @param {Part} part
   * @param {number} [limit] all by default
   * @param {number} [offset]
   * @returns {Uint32Array}
   */
  partRows(categories, part, limit = Infinity, offset = 0) {
    return byCategory(handleOf(this), categories, (wasm, map, codes) => {
      const written = split.writePart(wasm, part);
      const { skipped, length } = page(part.cluster.count, limit, offset);
      const [rows, count] = [wasm.temporary(4 * length), wasm.temporary(4)];
      wasm.check(wasm.c.gsq_map_part_rows(map, codes, written, skipped, rows, length, count));
      return new Uint32Array(wasm.buffer, rows, wasm.u32(count)).slice();
    });
  }

  /**
   * `pick` among the parts that `split` gives.
   * @param {Categories} categories
   * @param {number} lon
   * @param {number} lat
   * @param {number} zoom
   * @param {number} [tolerance]
   * @returns {Part | null}
   */
  pickPart(categories, lon, lat, zoom, tolerance = 0) {
    for (const [name, value] of Object.entries({ lon, lat, tolerance })) given.number(name, value);
    return byCategory(at(this, zoom), categories, (wasm, map, codes) =>
      wasm.optional(split.part, (out) => wasm.c.gsq_map_pick_part(map, codes, lon, lat, zoom, tolerance, out)),
    );
  }

  /**
   * The count and the weight of each category that occurs in each of some clusters.
   * @param {Categories} categories
   * @param {ArrayLike<number>} ids
   * @returns {Share[]}
   */
  shares(categories, ids) {
    return byCategory(handleOf(this), categories, (wasm, map, codes) => {
      const list = given.wholes(wasm, 'ids', ids);
      return wasm.list(split.share, (...out) => wasm.c.gsq_map_shares(map, codes, list, ids.length, ...out));
    });
  }

  /**
   * The heaviest row of each of some clusters.
   * @param {ArrayLike<number>} ids
   * @returns {Uint32Array}
   */
  heaviestRows(ids) {
    return columns.wholeResults(handleOf(this), given.lengthOf('ids', ids), (wasm, map, rows) =>
      wasm.check(wasm.c.gsq_map_heaviest_rows(map, given.wholes(wasm, 'ids', ids), ids.length, rows)),
    );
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
    for (const [name, value] of Object.entries({ lon, lat, tolerance })) given.number(name, value);
    return at(this, zoom).use((wasm, map) =>
      wasm.optional(result.cluster, (out) => wasm.c.gsq_map_pick(map, lon, lat, zoom, tolerance, out)),
    );
  }

  /**
   * @param {number} id
   * @returns {Cluster}
   */
  cluster(id) {
    return about(sized(this), id, (wasm, map) =>
      wasm.one(result.cluster, (out) => wasm.c.gsq_map_cluster(map, id, out)),
    );
  }

  /**
   * The cluster that holds a row, or another cluster, at a zoom. A cluster that has split there gives itself.
   * @param {number} id
   * @param {number} zoom
   * @returns {Cluster}
   */
  clusterOf(id, zoom) {
    return about(at(this, zoom), id, (wasm, map) =>
      wasm.one(result.cluster, (out) => wasm.c.gsq_map_cluster_of(map, id, zoom, out)),
    );
  }

  /**
   * The zooms at which a cluster appears and splits.
   * @param {number} id
   * @returns {Lifetime}
   */
  lifetime(id) {
    return about(handleOf(this), id, (wasm, map) =>
      wasm.one(result.lifetime, (out) => wasm.c.gsq_map_lifetime(map, id, out)),
    );
  }

  /**
   * The first whole zoom at which a cluster has split; null if it never does.
   * @param {number} id
   * @returns {number | null}
   */
  expansionZoom(id) {
    return about(handleOf(this), id, (wasm, map) =>
      wasm.optional(result.i32, (out) => wasm.c.gsq_map_expansion_zoom(map, id, out)),
    );
  }

  /**
   * The id of the cluster that this one merges into; null for the root.
   * @param {number} id
   * @returns {number | null}
   */
  parent(id) {
    return about(handleOf(this), id, (wasm, map) =>
      wasm.optional(result.u32, (out) => wasm.c.gsq_map_parent(map, id, out)),
    );
  }

  /**
   * The ids of the two clusters that merged into this one; null for a row.
   * @param {number} id
   * @returns {[heavier: number, lighter: number] | null}
   */
  children(id) {
    return about(handleOf(this), id, (wasm, map) => {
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
    return about(at(this, zoom), id, (wasm, map) =>
      wasm.list(result.cluster, (...out) => wasm.c.gsq_map_descendants(map, id, zoom, 0, ...out)),
    );
  }

  /**
   * What a cluster has split into at its expansion zoom, or itself if it never splits.
   * @param {number} id
   * @returns {Cluster[]}
   */
  expand(id) {
    return about(sized(this), id, (wasm, map) =>
      wasm.list(result.cluster, (...out) => wasm.c.gsq_map_expand(map, id, 0, ...out)),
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
    const { skipped, length } = page(countOf(this, id), limit, offset);
    return columns.wholeResults(handleOf(this), length, (wasm, map, rows, written) =>
      wasm.check(wasm.c.gsq_map_rows(map, id, skipped, rows, length, written)),
    );
  }

  /**
   * The narrowest box around a cluster's rows. Its west is above its east if it crosses the antimeridian.
   * @param {number} id
   * @returns {BBox}
   */
  bounds(id) {
    return about(handleOf(this), id, (wasm, map) =>
      wasm.one(result.bounds, (out) => wasm.c.gsq_map_bounds(map, id, out)),
    );
  }

  /**
   * The convex hull of a cluster's rows, counter-clockwise and not closed. Longitudes go on above 180.
   * @param {number} id
   * @returns {Vertex[]} one for rows on one spot, and two for rows on a line
   */
  outline(id) {
    return about(handleOf(this), id, (wasm, map) =>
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
    const { skipped, length } = page(countOf(this, id), limit, offset);
    return sized(this).use((wasm, map) => {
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
    return columns.wholeResults(at(this, zoom), this.rowCount, (wasm, map, ids, written) =>
      wasm.check(wasm.c.gsq_map_clusters_of_rows(map, zoom, ids, this.rowCount, written)),
    );
  }

  /**
   * The whole hierarchy.
   * @returns {Merges}
   */
  merges() {
    return columns.merges(this);
  }

  /**
   * The sum, minimum and maximum of a column over the rows of clusters.
   * @param {ArrayLike<number>} values one for each row
   * @param {ArrayLike<number>} [ids] by default all, so that the results are indexed by id
   * @returns {Summaries}
   */
  summarize(values, ids) {
    return columns.summarize(this, values, ids);
  }

  /**
   * Counts the rows of clusters by category. Each cluster gets `categoryCount` entries in a row.
   * @param {ArrayLike<number>} categories for each row, a whole number below `categoryCount`
   * @param {number} categoryCount
   * @param {ArrayLike<number>} [ids] all by default
   * @returns {Uint32Array}
   */
  countCategories(categories, categoryCount, ids) {
    return columns.countCategories(this, categories, categoryCount, ids);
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
 * @param {ClusterMap} owner
 * @param {number} zoom
 */
const at = (owner, zoom) => handleOf(owner).at(given.number('zoom', zoom));

/**
 * For a query that gives sizes and takes no zoom.
 * @param {ClusterMap} owner
 */
const sized = (owner) => handleOf(owner).at();

/**
 * @template T
 * @param {Handle | Borrowed} handle
 * @param {number} id
 * @param {(wasm: Instance, map: number) => T} work
 */
function about(handle, id, work) {
  given.whole('id', id);
  return handle.use(work);
}

/**
 * @param {ClusterMap} owner
 * @param {number} id
 */
const countOf = (owner, id) =>
  about(handleOf(owner), id, (wasm, map) => wasm.one(result.cluster, (out) => wasm.c.gsq_map_cluster(map, id, out)))
    .count;

/**
 * @template T
 * @param {Handle | Borrowed} handle
 * @param {Categories} categories
 * @param {(wasm: Instance, map: number, split: number) => T} work
 */
function byCategory(handle, categories, work) {
  const { rowCount } = describe(handle);
  return handle.use((wasm, map) => work(wasm, map, split.splitFor(wasm, handle, categories, rowCount)));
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
