// Finds the clusters that a viewport shows, and the copy of the world that each lies on.
import { unproject } from '../projection.js';

/** @import { ClusterMap } from '../map.js' */
/** @import { BBox, Cluster } from '../types.js' */
/** @import { Matrix, Viewport } from './messages.js' */

/** A cluster, and its x on its copy of the world. @typedef {{ cluster: Cluster, x: number }} Sighting */

/** To either side. A map that is zoomed far out shows more, each smaller than a marker. */
const MOST_COPIES = 32;

/**
 * @param {ClusterMap} map
 * @param {Viewport} viewport
 * @returns {Sighting[]}
 */
export function inView(map, viewport) {
  const { matrix, box } = viewport;
  return box ? inBox(map, viewport, box) : onScreen(map, viewport, /** @type {Matrix} */ (matrix));
}

/**
 * @param {ClusterMap} map
 * @param {Viewport} viewport
 * @param {BBox} box
 */
function inBox(map, { zoom, wraps }, [west, north, east, south]) {
  const worldSize = map.tileSize * 2 ** zoom;
  const middle = Math.floor((west + east) / 2);
  const sightings = [];
  for (const cluster of map.clusters(zoom, [...unproject(west, south), ...unproject(east, north)])) {
    const reach = cluster.size / 2 / worldSize;
    const first = Math.max(Math.ceil(west - reach - cluster.x), wraps ? middle - MOST_COPIES : 0);
    const last = Math.min(Math.floor(east + reach - cluster.x), wraps ? middle + MOST_COPIES : 0);
    for (let copy = first; copy <= last; copy++) sightings.push({ cluster, x: cluster.x + copy });
  }
  return sightings;
}

/**
 * @param {ClusterMap} map
 * @param {Viewport} viewport
 * @param {Matrix} m
 */
function onScreen(map, { width, height, wraps }, m) {
  /** @type {(at: number) => number[]} */
  const column = (at) => [(2 * m[at]) / width - m[at + 6], m[at + 6] - (2 * m[at + 3]) / height, 0, m[at + 6]];
  // The ground has no height, so any column for z will do that leaves the matrix invertible.
  const matrix = [...column(0), ...column(1), 0, 0, 1, 0, ...column(2)];
  return map.onScreen({ matrix, width, height }).flatMap(({ cluster, x: left, y: top }) => {
    // Its place on the screen gives two equations `a x + b = 0`, of which one may say nothing. Least squares takes both.
    const depth = m[7] * cluster.y + m[8];
    const [a1, b1] = [m[0] - left * m[6], m[1] * cluster.y + m[2] - left * depth];
    const [a2, b2] = [m[3] - top * m[6], m[4] * cluster.y + m[5] - top * depth];
    const copy = Math.round(-(a1 * b1 + a2 * b2) / (a1 * a1 + a2 * a2) - cluster.x);
    return wraps || copy === 0 ? [{ cluster, x: cluster.x + copy }] : [];
  });
}
