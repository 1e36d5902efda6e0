// Leaflet's view, as the layer's camera.
//
// Leaflet's zoom is a CSS transition, while its methods tell at once where that will end. This follows the transition,
// so that markers stay on their ground and regroup on the way.
import { Camera, nearestCopy } from '../layer/camera.js';
import { L } from './library.js';

/** @import * as leaflet from 'leaflet' */
/** @import { Plane } from '../layer/space.js' */

/** The pixels in a unit of the ground, and the screen's top left corner in pixels. @typedef {[size: number, left: number, top: number]} Place */

export const TILE_SIZE = 256;
/** The length of Leaflet's zoom, which is a transition in its style sheet. */
const ZOOM_MS = 250;

/** One for each CRS, so that a layer which is added again need not read its features again. @type {WeakMap<leaflet.CRS, Plane>} */
const planes = new WeakMap();

/**
 * Undefined for Web Mercator.
 * @param {leaflet.CRS} crs
 */
export function planeOf(crs) {
  if (crs.code === 'EPSG:3857' || crs.code === 'EPSG:900913') return undefined;
  /** @type {Plane} */
  const plane = planes.get(crs) ?? {
    project(lon, lat) {
      const { x, y } = crs.latLngToPoint(new L.LatLng(lat, lon), 0);
      return [x, y];
    },
    unproject(x, y) {
      const { lng, lat } = crs.pointToLatLng(new L.Point(x, y), 0);
      return [lng, lat];
    },
  };
  planes.set(crs, plane);
  return plane;
}

export class View {
  #map;
  #unit;
  /** @type {{ from: Place, to: Place, started: number } | undefined} */
  #zooming;

  /** @param {leaflet.Map} map */
  constructor(map) {
    this.#map = map;
    /** @readonly */
    this.plane = planeOf(/** @type {leaflet.CRS} */ (map.options.crs));
    this.#unit = this.plane ? 1 : TILE_SIZE;
  }

  /** @param {leaflet.ZoomAnimEvent} event */
  startZoom({ center, zoom }) {
    const corner = this.#map.project(center, zoom).subtract(this.#map.getSize().divideBy(2)).round();
    this.#zooming = { from: this.#place(), to: [this.#sizeAt(zoom), corner.x, corner.y], started: performance.now() };
  }

  endZoom() {
    this.#zooming = undefined;
  }

  /** @param {number} [lastX] */
  camera(lastX) {
    const [[worldSize, left, top], { x: width, y: height }] = [this.#place(), this.#map.getSize()];
    const [x, y, wraps] = [(left + width / 2) / worldSize, (top + height / 2) / worldSize, !this.plane];
    const zoom = Math.log2(worldSize / this.#unit);
    return new Camera({ x: wraps ? nearestCopy(x, lastX) : x, y, zoom, worldSize, width, height, wraps });
  }

  /** @param {number} zoom Leaflet's */
  #sizeAt(zoom) {
    return this.#unit * this.#map.getZoomScale(zoom, 0);
  }

  /** @returns {Place} */
  #place() {
    if (!this.#zooming) {
      const { x, y } = this.#map.getPixelBounds().getTopLeft();
      return [this.#sizeAt(this.#map.getZoom()), x, y];
    }
    const { from, to, started } = this.#zooming;
    const share = eased(Math.min((performance.now() - started) / ZOOM_MS, 1));
    return /** @type {Place} */ (from.map((first, index) => first + (to[index] - first) * share));
  }
}

/**
 * CSS's `cubic-bezier(0, 0, 0.25, 1)`. The curve's time is (3 s² + s³) / 4 and its progress is 3 s² - 2 s³.
 * @param {number} time
 */
function eased(time) {
  const s = 2 * Math.cos(Math.acos(2 * time - 1) / 3) - 1;
  return s * s * (3 - 2 * s);
}
