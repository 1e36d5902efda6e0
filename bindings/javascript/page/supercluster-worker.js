// npm's supercluster, for comparison. Each message may bring new points, and asks for a view.
import Supercluster from 'supercluster';

/**
 * @typedef {object} Question
 * @property {{ positions: Float64Array, radius: number }} [load] a longitude, a latitude and a number for each point
 * @property {[number, number, number, number]} box
 * @property {number} zoom
 */

/**
 * A marker: the numbers of some of its points, and the zoom that splits it, if any does.
 * @typedef {{ lon: number, lat: number, count: number, points: number[], splits?: number }} Found
 */

const LISTED_POINTS = 100;

let index = new Supercluster().load([]);
let milliseconds = 0;

/** @param {NonNullable<Question['load']>} points */
function load({ positions, radius }) {
  /** @type {import('supercluster').PointFeature<{}>[]} */
  const features = [];
  for (let at = 0; at < positions.length; at += 3) {
    // supercluster loses longitudes beyond 180, which gsq wraps.
    const lon = positions[at] - 360 * Math.round(positions[at] / 360);
    const geometry = { type: /** @type {const} */ ('Point'), coordinates: [lon, positions[at + 1]] };
    features.push({ type: 'Feature', id: positions[at + 2], properties: {}, geometry });
  }
  const started = performance.now();
  index = new Supercluster({ radius }).load(features);
  milliseconds = performance.now() - started;
}

/**
 * @param {ReturnType<typeof index.getClusters>[number]} feature
 * @returns {Found}
 */
function found({ id, properties, geometry }) {
  const [lon, lat] = geometry.coordinates;
  if (!properties.cluster) return { lon, lat, count: 1, points: [Number(id)] };
  const zoom = index.getClusterExpansionZoom(Number(id));
  const splits = zoom <= index.options.maxZoom ? zoom : undefined;
  const points = index.getLeaves(Number(id), splits ? 1 : LISTED_POINTS).map((leaf) => Number(leaf.id));
  return { lon, lat, count: properties.point_count, points, splits };
}

self.onmessage = (/** @type {MessageEvent<Question>} */ { data }) => {
  if (data.load) load(data.load);
  self.postMessage({ milliseconds, found: index.getClusters(data.box, data.zoom).map(found) });
};
