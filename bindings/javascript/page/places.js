// What the page reads of a feature.

/** @import { Feature } from 'gsq/maplibre' */

/**
 * None unless it is a point or a multi-point in degrees.
 * @param {Feature} feature
 * @returns {number[][]}
 */
export function positionsIn(feature) {
  const geometry = feature?.geometry;
  const given =
    geometry?.type === 'Point' ? [geometry.coordinates] : geometry?.type === 'MultiPoint' && geometry.coordinates;
  if (!Array.isArray(given)) return [];
  const positions = given.map((position) => [0, 1].map((axis) => Number(text(position?.[axis]).trim() || NaN)));
  return positions.every(([lon, lat]) => Math.abs(lon) <= 360 && Math.abs(lat) <= 90) ? positions : [];
}

/** @param {unknown} value */
const text = (value) => (typeof value === 'string' || typeof value === 'number' ? String(value) : '');

/**
 * What the filters look at. A country that is not known is empty, and such a population is 0.
 * @param {Feature} feature
 */
export function factsOf({ properties }) {
  const population = Number(properties?.population);
  return { country: text(properties?.country), population: population > 0 && population < Infinity ? population : 0 };
}

/** @param {Feature} feature */
export function describe(feature) {
  return { ...factsOf(feature), name: text(feature.properties?.name ?? feature.properties?.title) || 'Unnamed place' };
}

const regions = new Intl.DisplayNames('en', { type: 'region' });

/** @param {string} country a two-letter code, or any other text */
export function countryName(country) {
  return (/^[A-Z]{2}$/.test(country) && regions.of(country)) || country;
}
