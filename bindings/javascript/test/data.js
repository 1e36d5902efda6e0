import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { csvParse } from 'd3-dsv';

export const repositoryFile = (path) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');

export const places = csvParse(repositoryFile('data/places.csv'), ({ name, country, population, lon, lat }) => ({
  name,
  country,
  population: +population,
  lon: +lon,
  lat: +lat,
}));

export const columns = {
  x: Float64Array.from(places, (place) => place.lon),
  y: Float64Array.from(places, (place) => place.lat),
};

export const point = (coordinates, properties = {}) => ({
  type: 'Feature',
  properties,
  geometry: { type: 'Point', coordinates },
});

/** Degrees a pixel at zoom 10. */
export const PIXEL = 360 / 2 ** 19;

/** Points on the equator, so many pixels east at zoom 10. */
export const eastward = (...pixels) => ({ x: pixels.map((pixel) => pixel * PIXEL), y: pixels.map(() => 0) });

export function close(actual, expected, tolerance = 1e-5) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);
}

/** Numbers from 0 to 1, by Park and Miller's generator. */
export const seeded = (seed) => () => (seed = (seed * 48271) % 2147483647) / 2147483647;

export function assertApart(markers) {
  for (const [index, a] of markers.entries()) {
    for (const b of markers.slice(0, index)) {
      assert.ok(Math.max(Math.abs(a.x - b.x), Math.abs(a.y - b.y)) >= (a.cluster.size + b.cluster.size) / 2 - 1e-6);
    }
  }
}
