import { GsqError } from './error.js';
import { hiddenField } from './hidden.js';
import { ClusterMap } from './map.js';
import { unproject } from './projection.js';
import { boxOf, completeOptions, numeric, pageOf } from './supercluster/arguments.js';
import { featureOfRow, firstFreeId, positionOf, tabulate } from './supercluster/features.js';
import { reduceMerges } from './supercluster/reduce.js';

/** @import { AnyProps, ClusterFeature, ClusterProperties, InputFeature, Options, PointFeature, RawTile, Tile } from './supercluster-types.js' */
/** @import { Cluster } from './types.js' */

/**
 * @typedef {object} Loaded
 * @property {ClusterMap} built
 * @property {ClusterMap} map `built` under `minPoints`
 * @property {import('./supercluster/features.js').Table<any>} table
 * @property {number} idShift added to the map's id of a merge, it gives an id that no feature has
 * @property {((id: number) => object) | undefined} reduced
 */

/** @type {ReturnType<typeof hiddenField<Loaded>>} */
const loadedField = hiddenField();

/** In place of a radius of 0, as a size must be positive. Markers so small meet only on one spot. */
const TINY_SIZE = 1e-20;

/**
 * The interface of npm's `supercluster`, with gsq's clusters.
 * @template {AnyProps | null} [P=AnyProps] a point's properties
 * @template {AnyProps | null} [C=AnyProps] what `map` and `reduce` make of them
 */
export default class Supercluster {
  /** @param {Options<P, C>} [options] */
  constructor(options) {
    const all = completeOptions(options);
    /** The options with their defaults filled in. @readonly */
    this.options = /** @type {Readonly<Options<P, C> & Required<Omit<Options<P, C>, 'size' | 'shape'>>>} */ (all);
  }

  /**
   * Clusters Point and MultiPoint features, in place of any that were loaded before.
   * @param {readonly InputFeature<P>[]} features
   * @returns {this}
   */
  load(features) {
    const started = performance.now();
    const { radius, size = radius || TINY_SIZE, shape, extent, maxZoom, minPoints, reduce, log } = this.options;
    const table = tabulate(features);
    let map;
    try {
      map = ClusterMap.build({ x: table.x, y: table.y, keep: table.keep }, { size, shape, tileSize: extent, maxZoom });
    } catch (error) {
      if (!(error instanceof GsqError) || error.row === undefined) throw error;
      error.row = featureOfRow(features, error.row);
      error.message = `feature ${error.row}: ${error.reason}`;
      throw error;
    }
    const reduced = reduce ? reduceMerges(map.merges(), table.properties, this.options.map, reduce) : undefined;
    const idShift = firstFreeId(table, map.idCount - map.rowCount) - map.rowCount;
    const minCount = Math.max(0, Math.min(Math.ceil(minPoints), map.rowCount + 1));
    loadedField.get(this)?.built.free();
    loadedField.set(this, { built: map, map: minCount > 2 ? map.view({ minCount }) : map, table, idShift, reduced });
    if (log) console.log(`${map.keptCount} points clustered in ${(performance.now() - started).toFixed(2)}ms`);
    return this;
  }

  /**
   * The clusters and points whose markers reach into a box. The zoom is not rounded.
   * @param {readonly number[]} bbox west, south, east, north
   * @param {number} zoom
   * @returns {(ClusterFeature<C> | PointFeature<P>)[]}
   */
  getClusters(bbox, zoom) {
    const loaded = loadedOf(this);
    const box = bbox === undefined ? undefined : boxOf(bbox);
    if (box === null) return [];
    return loaded.map.clusters(clusteredZoom(this.options, zoom), box).map((cluster) => featureOf(loaded, cluster));
  }

  /**
   * What a cluster has split into at its expansion zoom.
   * @param {number} clusterId
   * @returns {(ClusterFeature<C> | PointFeature<P>)[]}
   */
  getChildren(clusterId) {
    const loaded = loadedOf(this);
    const children = loaded.map.descendants(mergeOf(loaded, clusterId), this.getClusterExpansionZoom(clusterId));
    return children.map((child) => featureOf(loaded, child));
  }

  /**
   * A page of a cluster's points.
   * @param {number} clusterId
   * @param {number} [limit] 10 by default; `Infinity` for all
   * @param {number} [offset]
   * @returns {PointFeature<P>[]}
   */
  getLeaves(clusterId, limit, offset) {
    const loaded = loadedOf(this);
    const rows = loaded.map.rows(mergeOf(loaded, clusterId), ...pageOf(limit, offset));
    return Array.from(rows, (row) => pointOf(loaded, row));
  }

  /**
   * The first whole zoom at which a cluster has split; `maxZoom + 1` at the latest.
   * @param {number} clusterId
   * @returns {number}
   */
  getClusterExpansionZoom(clusterId) {
    const loaded = loadedOf(this);
    return loaded.map.expansionZoom(mergeOf(loaded, clusterId)) ?? this.options.maxZoom + 1;
  }

  /**
   * A tile as geojson-vt makes them, which vt-pbf encodes; null if it is empty.
   * @param {number} z
   * @param {number} x
   * @param {number} y
   * @returns {Tile<C, P> | null}
   */
  getTile(z, x, y) {
    const raw = this.getTileRaw(z, x, y);
    return (
      raw && { features: raw.features.map(({ x, y, tags, id }) => withId({ type: 1, geometry: [[x, y]], tags }, id)) }
    );
  }

  /**
   * `getTile` with each position in the fields `x` and `y`.
   * @param {number} z
   * @param {number} x
   * @param {number} y
   * @returns {RawTile<C, P> | null}
   */
  getTileRaw(z, x, y) {
    // The map's own tiles would not do: below minZoom a tile shows the clusters of another zoom.
    const loaded = loadedOf(this);
    const { extent, radius, generateId } = this.options;
    const [zoom, across, margin] = [clusteredZoom(this.options, z), 2 ** z, radius / extent];
    if (!Number.isFinite(x / across + y / across)) return null;
    const [west, north] = unproject((+x - margin) / across, (+y - margin) / across);
    const [east, south] = unproject((+x + 1 + margin) / across, (+y + 1 + margin) / across);
    const features = [];
    for (const cluster of loaded.map.clusters(zoom, [west, south, east, north])) {
      for (const world of [0, -1, 1]) {
        const [right, down] = [(cluster.x + world) * across - x, cluster.y * across - y];
        if (Math.min(right, down) < -margin || Math.max(right, down) > 1 + margin) continue;
        const { properties: tags, id } = featureOf(loaded, cluster);
        const feature = {
          type: /** @type {const} */ (4),
          x: Math.round(right * extent),
          y: Math.round(down * extent),
          tags,
        };
        features.push(withId(feature, generateId && cluster.count === 1 ? cluster.id : id));
      }
    }
    return features.length > 0 ? { features } : null;
  }
}

/** @param {object} index */
function loadedOf(index) {
  const loaded = loadedField.get(index);
  if (!loaded) throw new Error('No points are loaded: call load first.');
  return loaded;
}

/**
 * @param {{ minZoom: number, maxZoom: number }} options
 * @param {unknown} given
 */
function clusteredZoom({ minZoom, maxZoom }, given) {
  const zoom = numeric('zoom', given);
  return zoom >= maxZoom + 1 ? maxZoom + 1 : Math.max(minZoom, Math.min(zoom, maxZoom));
}

/**
 * The map's id of a cluster of several points.
 * @param {Loaded} loaded
 * @param {number} clusterId
 */
function mergeOf({ map, idShift }, clusterId) {
  const id = Number(clusterId) - idShift;
  if (Number.isInteger(id) && id >= map.rowCount && id < map.idCount) return id;
  throw new Error('No cluster with the specified id.');
}

/**
 * @param {Loaded} loaded
 * @param {number} row
 * @returns {PointFeature<any>}
 */
function pointOf({ table }, row) {
  /** @type {import('geojson').Point} */
  const geometry = { type: 'Point', coordinates: positionOf(table, row) };
  return withId({ type: 'Feature', properties: table.properties[row], geometry }, table.ids[row]);
}

/**
 * @param {Loaded} loaded
 * @param {Cluster} cluster
 * @returns {PointFeature<any>}
 */
function featureOf(loaded, { id: node, lon, lat, count }) {
  if (count === 1) return pointOf(loaded, node);
  const id = node + loaded.idShift;
  /** @type {ClusterProperties} */
  const own = { cluster: true, cluster_id: id, point_count: count, point_count_abbreviated: abbreviated(count) };
  const properties = loaded.reduced ? Object.assign({}, loaded.reduced(node), own) : own;
  return { type: 'Feature', properties, geometry: { type: 'Point', coordinates: [lon, lat] }, id };
}

/**
 * @template {object} T
 * @param {T} feature
 * @param {string | number | undefined} id
 * @returns {T & { id?: string | number }}
 */
function withId(feature, id) {
  return id === undefined ? feature : Object.assign(feature, { id });
}

/** @param {number} count */
function abbreviated(count) {
  if (count < 1000) return count;
  return `${count < 10_000 ? Math.round(count / 100) / 10 : Math.round(count / 1000)}k`;
}
