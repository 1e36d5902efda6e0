// The features that the page shows: the bundled places, or the points of a GeoJSON file.
import { csvParseRows } from 'd3-dsv';
import { featuresIn, positionsOf, report } from '../src/layer/features.js';

/** @import { Feature, InvalidFeatures } from 'gsq/maplibre' */

const MAX_FILE_MB = 100;

/** @returns {Promise<Feature[]>} */
export async function bundledPlaces() {
  const response = await fetch('places.csv');
  if (!response.ok) throw new Error(`places.csv did not load: HTTP status ${response.status}`);
  // `csvParse` compiles code from the header, which a content security policy may forbid.
  const [header, ...rows] = csvParseRows(await response.text());
  const columns = ['name', 'country', 'population', 'lon', 'lat'].map((column) => header.indexOf(column));
  return rows.map((row) => {
    const [name, country, population, lon, lat] = columns.map((column) => row[column]);
    return {
      type: 'Feature',
      properties: { name, country, population: Number(population) },
      geometry: { type: 'Point', coordinates: [Number(lon), Number(lat)] },
    };
  });
}

/**
 * It takes the features that the layer would, so that both panes get the same.
 * @param {File} file
 * @returns {Promise<{ places: Feature[], leftOut: string }>}
 */
export async function placesInFile(file) {
  if (file.size > MAX_FILE_MB * 1e6) throw new Error(`it is larger than ${MAX_FILE_MB} MB.`);
  /** @type {InvalidFeatures['features']} */
  const refused = [];
  const places = featuresIn(parsed(await file.text())).filter((feature, index) => {
    const cause = positionsOf(feature);
    if (typeof cause === 'string') refused.push({ feature, index, cause });
    return typeof cause !== 'string';
  });
  const leftOut = refused.length > 0 ? report(refused).message : '';
  if (places.length === 0) throw new Error(`it has no points. ${leftOut}`.trim());
  return { places, leftOut };
}

/** @param {string} text */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(`it is not JSON (${/** @type {Error} */ (cause).message}).`, { cause });
  }
}

/** @param {Feature} feature one that can be shown */
export const positionsIn = (feature) =>
  /** @type {unknown[][]} */ (positionsOf(feature)).map(([lon, lat]) => [Number(lon), Number(lat)]);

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
