// Finds the clusters that a camera shows, and the copy of the world that each lies on.
import { latitudeOf, nearestCopy } from './camera.js';
import { zoomForMap } from './space.js';

/** @import { ClusterMap } from '../map.js' */
/** @import { BBox, Cluster } from '../types.js' */
/** @import { Camera } from './camera.js' */
/** @import { View } from './messages.js' */

/**
 * A cluster and the ground that it stands on. Near the horizon the library may move it by `dx` and `dy` pixels.
 * @typedef {{ cluster: Cluster, x: number, y: number, dx: number, dy: number }} Sighting
 */

/** Markers so many pixels beyond the screen are asked for too, so that a pan finds them there. */
const MARGIN = 96;
/** To either side. A map that is zoomed far out shows more, each smaller than a marker. */
const MOST_COPIES = 32;

/** @param {ClusterMap} map */
export const isRound = ({ shape, aspect }) => shape === 'circle' && aspect === 1;

/**
 * About how many zooms coarser than its own a camera's largest clusters are. A fit for its own zoom would let those
 * grow until they swallow the map. docs/queries.md has the rule.
 * @param {import('./camera.js').Pose} pose
 * @param {boolean} round
 */
export function coarsening({ pitch = 0, bearing = 0, globe }, round) {
  const [tilt, turn] = [pitch, bearing].map((degrees) => (degrees * Math.PI) / 180);
  const corners = round ? 1 : Math.abs(Math.cos(turn)) + Math.abs(Math.sin(turn));
  return 1.5 * ((globe ? 1 : 0) - Math.log2(Math.max(Math.cos(tilt), 0.01))) + Math.log2(corners);
}

/**
 * @param {ClusterMap} map
 * @param {Camera} camera
 * @param {View} view
 * @returns {Sighting[]}
 */
export function inView(map, camera, { offset, anchor }) {
  // On a curve a cluster can reach far from its marker. Without a margin, the library brings that onto the screen if
  // any of its points is there. In a pan that would shake the markers at the edges.
  const margin = (camera.pose.restsOnCurve ? 0 : MARGIN) + Math.hypot(...offset);
  // An anchor moves a large marker further than a small one, which only the screen query allows for.
  const box = anchor.every((share) => share === 0) && camera.flatBox(margin, isRound(map));
  return box ? inBox(map, camera, box) : onScreen(map, camera, margin, anchor);
}

/**
 * @param {ClusterMap} map
 * @param {Camera} camera
 * @param {BBox} box
 */
function inBox(map, { pose: { zoom, worldSize, wraps } }, box) {
  const [west, north, east, south] = box;
  /** @type {BBox} */
  const degrees = [west * 360 - 180, latitudeOf(south), east * 360 - 180, latitudeOf(north)];
  const middle = Math.floor((west + east) / 2);
  const sightings = [];
  for (const cluster of map.clusters(zoomForMap(map, zoom), map.planar ? box : degrees)) {
    const reach = cluster.size / 2 / worldSize;
    const first = wraps ? Math.max(Math.ceil(west - reach - cluster.x), middle - MOST_COPIES) : 0;
    const last = wraps ? Math.min(Math.floor(east + reach - cluster.x), middle + MOST_COPIES) : 0;
    for (let copy = first; copy <= last; copy++)
      sightings.push({ cluster, x: cluster.x + copy, y: cluster.y, dx: 0, dy: 0 });
  }
  return sightings;
}

/**
 * @param {ClusterMap} map
 * @param {Camera} camera
 * @param {number} margin
 * @param {View['anchor']} anchor
 */
function onScreen(map, camera, margin, anchor) {
  const { aspect, padding } = map;
  return map.onScreen({ ...camera.toClipSpace(), margin, anchor, everyRow: true }).map((found) => {
    const { cluster } = found;
    const [x, y] = [camera.pose.globe ? nearestCopy(cluster.x, camera.pose.x) : cluster.x, cluster.y];
    // The degrees of the query's cluster may be those of a copy, or of the ground that it was moved to.
    const sighting = { cluster: map.cluster(cluster.id), x, y, dx: 0, dy: 0 };
    if (!cluster.displaced) return sighting;
    const { left, top } = camera.project(x, y, { left: 0, top: 0 });
    const width = cluster.size - padding;
    return { ...sighting, dx: found.x - left - anchor[0] * width, dy: found.y - top - anchor[1] * width * aspect };
  });
}
