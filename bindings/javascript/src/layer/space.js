// What the positions of features mean on a host's map.
import { latitudeOf } from './camera.js';

/**
 * Longitudes and latitudes go to the library as they are. On any other map the host projects them, to its pixels at
 * zoom 0, and the library gets a planar map.
 * @typedef {object} Plane
 * @property {(lon: number, lat: number) => [x: number, y: number]} project
 * @property {(x: number, y: number) => [lon: number, lat: number]} unproject
 */

/**
 * The position of a place on the ground. It is rounded, so that a feature's own reads back as it was given.
 * @param {Plane | undefined} plane
 * @param {number} x
 * @param {number} y
 */
export function positionOf(plane, x, y) {
  const position = plane ? plane.unproject(x, y) : [x * 360 - 180, latitudeOf(y)];
  return /** @type {[lon: number, lat: number]} */ (position.map((value) => Number(value.toFixed(10))));
}

/**
 * Where a planar map takes a zoom it means a time: its own units in a pixel.
 * @param {{ planar?: boolean }} map
 * @param {number} zoom
 */
export const zoomForMap = ({ planar }, zoom) => (planar ? 2 ** -zoom : zoom);

/**
 * @param {{ planar?: boolean }} map
 * @param {number} reported
 */
export const zoomFromMap = ({ planar }, reported) => (planar ? -Math.log2(reported) : reported);
