// Reads the points of a GeoJSON or CSV file. Both panes get the same ones.
import { dsvFormat } from 'd3-dsv';
import { positionsIn } from './places.js';

/** @import { Feature } from 'gsq/maplibre' */

const MAX_FILE_MB = 100;
const COLUMNS = [/^(lon|lng|long|longitude|x)$/, /^(lat|latitude|y)$/];

/** @returns {Promise<Feature[]>} */
export async function bundledPlaces() {
  const response = await fetch('places.csv');
  if (!response.ok) throw new Error(`places.csv did not load: HTTP status ${response.status}`);
  return featuresInCsv(await response.text());
}

/**
 * @param {File} file
 * @returns {Promise<{ places: Feature[], leftOut: string }>}
 */
export async function placesInFile(file) {
  if (file.size > MAX_FILE_MB * 1e6) throw new Error(`it is larger than ${MAX_FILE_MB} MB.`);
  const text = await file.text();
  const isJson = /^\s*[[{]/.test(text) || /json$/i.test(file.name);
  const all = isJson ? featuresInJson(text) : featuresInCsv(text);
  const places = all.filter((feature) => positionsIn(feature).length > 0);
  const fault = 'no point with a longitude and a latitude in degrees';
  if (places.length === 0) throw new Error(`it has ${fault}.`);
  if (places.length === all.length) return { places, leftOut: '' };
  const first = all.findIndex((feature, at) => feature !== places[at]);
  const where = isJson ? `feature ${first + 1}` : `row ${first + 2}`;
  return { places, leftOut: `Left out ${all.length - places.length} with ${fault}, from ${where} on.` };
}

/**
 * @param {string} text
 * @returns {Feature[]}
 */
function featuresInJson(text) {
  let data;
  try {
    data = JSON.parse(text);
  } catch (cause) {
    throw new Error(`it is not JSON (${/** @type {Error} */ (cause).message}).`, { cause });
  }
  if (Array.isArray(data?.features ?? data)) return data.features ?? data;
  if (data?.geometry) return [data];
  if (data?.coordinates) return [{ type: 'Feature', properties: {}, geometry: data }];
  throw new Error('it is not a GeoJSON collection, feature or geometry.');
}

/**
 * The delimiter is the one under which the first line names a longitude and a latitude.
 * @param {string} text
 * @returns {Feature[]}
 */
function featuresInCsv(text) {
  for (const format of [',', ';', '\t'].map(dsvFormat)) {
    // `parse` compiles code from the header, which a content security policy may forbid.
    const header = format.parseRows(text.split(/[\r\n]/, 1)[0])[0]?.map((name) => name.trim().toLowerCase()) ?? [];
    const columns = COLUMNS.map((pattern) => header.findIndex((name) => pattern.test(name)));
    if (columns.includes(-1)) continue;
    const rows = format.parseRows(text.trimEnd()).slice(1);
    return rows.map((row) => ({
      type: 'Feature',
      properties: Object.fromEntries(header.map((name, column) => [name, row[column]])),
      geometry: {
        type: 'Point',
        coordinates: columns.map((column) => Number(row[column]?.trim().replace(',', '.') || NaN)),
      },
    }));
  }
  throw new Error('it is neither GeoJSON nor a CSV file with the columns lon and lat.');
}
