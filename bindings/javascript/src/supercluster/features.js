// Turns GeoJSON point features into columns.
import { toNumber } from '../arguments.js';

/**
 * A row for each point. A feature without a geometry has a row too, which is left out, as supercluster counts it.
 * @template P
 * @typedef {object} Table
 * @property {Float64Array} x
 * @property {Float64Array} y
 * @property {Uint8Array | undefined} keep
 * @property {P[]} properties
 * @property {(string | number | undefined)[]} ids empty if no feature has one
 * @property {(Position | undefined)[]} long the positions that have a height; empty if none has
 */

/** @import { Feature, MultiPoint, Point, Position } from 'geojson' */
/** @typedef {Feature<Point | MultiPoint | null, unknown>} AnyFeature */

/**
 * @param {AnyFeature} feature
 * @param {number} index
 */
function rowCountOf(feature, index) {
  if (typeof feature !== 'object' || feature === null) throw new TypeError(`feature ${index} is not an object`);
  const { geometry } = feature;
  // supercluster takes a geometry that names no type for a point.
  if (!geometry || geometry.type === 'Point' || geometry.type === undefined) return 1;
  if (geometry.type === 'MultiPoint') return geometry.coordinates?.length ?? 1;
  throw new TypeError(
    `feature ${index} is a ${/** @type {{ type: unknown }} */ (geometry).type}, not a Point or a MultiPoint`,
  );
}

/**
 * @template P
 * @param {readonly Feature<Point | MultiPoint | null, P>[]} features
 * @returns {Table<P>}
 */
export function tabulate(features) {
  if (!Array.isArray(features)) throw new TypeError('load takes an array of GeoJSON features');
  // The time goes to cache misses, so the rows are not counted first. Only multi-points take a second walk.
  const { table, rows } = fill(features, features.length);
  return rows === features.length ? table : fill(features, rows).table;
}

/**
 * A table with room for so many rows, and how many there were.
 * @template P
 * @param {readonly Feature<Point | MultiPoint | null, P>[]} features
 * @param {number} count
 */
function fill(features, count) {
  /** @type {Table<P>} */
  const table = {
    x: new Float64Array(count),
    y: new Float64Array(count),
    keep: undefined,
    properties: new Array(count),
    ids: [],
    long: [],
  };
  let row = 0;
  for (let index = 0; index < features.length; index++) {
    const feature = features[index];
    const parts = rowCountOf(feature, index);
    const { geometry, properties, id } = feature;
    if (id !== undefined && table.ids.length === 0) table.ids = new Array(count);
    if (!geometry) (table.keep ??= new Uint8Array(count).fill(1))[row] = 0;
    for (let part = 0; part < parts; part++, row++) {
      const position = geometry?.type === 'MultiPoint' ? geometry.coordinates?.[part] : geometry?.coordinates;
      table.x[row] = toNumber(position?.[0]);
      table.y[row] = toNumber(position?.[1]);
      table.properties[row] = properties;
      if (id !== undefined) table.ids[row] = id;
      if (position && position.length > 2) {
        if (table.long.length === 0) table.long = new Array(count);
        table.long[row] = position;
      }
    }
  }
  return { table, rows: row };
}

/**
 * A row's own position, which the map has wrapped and clamped.
 * @param {Table<unknown>} table
 * @param {number} row
 * @returns {Position}
 */
export function positionOf({ x, y, long }, row) {
  const given = long[row];
  return given ? [x[row], y[row], ...given.slice(2)] : [x[row], y[row]];
}

/**
 * The index of the feature that a row came from.
 * @param {readonly AnyFeature[]} features
 * @param {number} row
 */
export function featureOfRow(features, row) {
  let rows = 0;
  return features.findIndex((feature, index) => (rows += rowCountOf(feature, index)) > row);
}

/**
 * The first of `count` whole numbers in a row, from the number of rows up, of which none is a feature's id.
 * Ids that are texts count too, as React and MapLibre take '7' and 7 for the same key.
 * @param {Table<unknown>} table
 * @param {number} count
 */
export function firstFreeId({ x, ids }, count) {
  let first = x.length;
  const above = [];
  for (const id of ids) if (Number(id) >= first) above.push(Number(id));
  if (above.every((id) => id >= first + count)) return first;
  for (const id of Float64Array.from(above).sort()) if (id < first + count) first = Math.floor(id) + 1;
  return first;
}
