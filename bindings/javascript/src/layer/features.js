// Finds the points in GeoJSON, and words what is wrong with a feature that has none.
import { toNumber } from '../arguments.js';

/** @import { Accessor, Cause, Feature, InvalidFeatures } from './types.js' */

/** @type {Record<Cause, string>} */
const CAUSES = {
  feature: 'not a GeoJSON feature',
  geometry: 'without a geometry',
  type: 'neither a Point nor a MultiPoint',
  position: 'with coordinates that are not two numbers',
  range: 'with coordinates that are not a longitude and then a latitude in degrees',
  weight: 'with a weight that is not a number from 1e-30 to 1e30',
  id: 'with an id that the layer does not hold',
  threw: "for which one of the options' functions threw",
};

/**
 * @param {any} data
 * @returns {readonly any[]}
 */
export function featuresIn(data) {
  if (Array.isArray(data)) return data;
  if (Array.isArray(data?.features)) return data.features;
  if (data?.type === 'Feature' || data?.geometry) return [data];
  if (data?.coordinates || data?.geometries) return [{ type: 'Feature', properties: {}, geometry: data }];
  throw new TypeError('the data is not a GeoJSON collection, feature or geometry, nor an array of features');
}

/**
 * A feature's positions, or why it has none.
 * @param {any} feature
 * @returns {unknown[][] | Cause}
 */
export function positionsOf(feature) {
  if (typeof feature !== 'object' || feature === null) return 'feature';
  const { geometry } = feature;
  if (!geometry) return feature.type === 'Feature' ? 'geometry' : 'feature';
  if (geometry.type !== 'Point' && geometry.type !== 'MultiPoint') return 'type';
  const positions = geometry.type === 'Point' ? [geometry.coordinates] : geometry.coordinates;
  if (!Array.isArray(positions) || positions.length === 0) return 'position';
  for (let part = 0; part < positions.length; part++) {
    const position = positions[part];
    if (typeof position !== 'object' || position === null) return 'position';
    if (!Number.isFinite(toNumber(position[0])) || !Number.isFinite(toNumber(position[1]))) return 'position';
  }
  return positions;
}

/**
 * Some data counts longitudes from 0 to 360. Beyond that they are metres, or stand for "unknown".
 * @param {unknown[]} position
 */
export const isInDegrees = (position) =>
  Math.abs(toNumber(position[0])) <= 360 && Math.abs(toNumber(position[1])) <= 90;

/**
 * @param {Accessor<unknown>} accessor
 * @returns {(feature: Feature) => unknown}
 */
export function reader(accessor) {
  return typeof accessor === 'function' ? accessor : (feature) => feature.properties?.[accessor];
}

/**
 * @param {InvalidFeatures['features']} features
 * @returns {InvalidFeatures}
 */
export function report(features) {
  /** @type {InvalidFeatures['causes']} */
  const causes = {};
  for (const { cause } of features) causes[cause] = (causes[cause] ?? 0) + 1;
  const parts = Object.entries(causes).map(([cause, count]) => {
    const first = features.find((left) => left.cause === cause)?.index;
    const words = CAUSES[/** @type {Cause} */ (cause)];
    return `${count.toLocaleString('en')} ${words} (${count === 1 ? '' : 'the first '}at index ${first})`;
  });
  const { length: count } = features;
  const message = `Left out ${count.toLocaleString('en')} feature${count === 1 ? '' : 's'}: ${parts.join('; ')}.`;
  return { count, causes, features, message };
}
