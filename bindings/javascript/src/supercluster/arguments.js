// Reads options and arguments as supercluster does, which computes with whatever it is given: '40' is 40, and null is 0.
import { number, positive, whole } from '../arguments.js';

/** @import { BBox } from '../types.js' */

const DEFAULTS = {
  minZoom: 0,
  maxZoom: 16,
  minPoints: 2,
  radius: 40,
  extent: 512,
  nodeSize: 64,
  log: false,
  generateId: false,
  reduce: null,
  map: (/** @type {unknown} */ properties) => properties,
};
const HIGHEST_ZOOM = 30;

/**
 * @param {string} name
 * @param {unknown} value
 */
export function numeric(name, value) {
  const converted = Number(value);
  if (Number.isNaN(converted)) throw new RangeError(`${name} must be a number, not ${number(name, value)}`);
  return converted;
}

/**
 * The options with their defaults filled in, and their numbers as numbers.
 * @param {object | null | undefined} options
 */
export function completeOptions(options) {
  const chosen = Object.entries(options ?? {}).filter(([, value]) => value !== undefined);
  const all = { ...DEFAULTS, ...Object.fromEntries(chosen) };
  for (const name of /** @type {const} */ (['minZoom', 'maxZoom', 'minPoints', 'radius', 'extent'])) {
    all[name] = numeric(name, all[name]);
  }
  all.maxZoom = whole('maxZoom', Math.min(all.maxZoom, HIGHEST_ZOOM), -1, HIGHEST_ZOOM);
  all.minZoom = Math.min(all.minZoom, all.maxZoom);
  if (all.radius < 0) throw new RangeError(`radius must be 0 or more, not ${all.radius}`);
  positive('extent', all.extent);
  return all;
}

/**
 * Null for a box that holds nothing. A map that has no size yet gives one of NaN.
 * @param {ArrayLike<unknown>} bbox
 * @returns {BBox | null}
 */
export function boxOf(bbox) {
  if (typeof bbox !== 'object' || bbox === null) throw new TypeError('a box must be [west, south, east, north]');
  const [west, south, east, north] = [0, 1, 2, 3].map((side) => Number(bbox[side]));
  if (!(south <= north)) return null;
  if (east - west >= 360) return [-180, south, 180, north];
  return Number.isFinite(west) && Number.isFinite(east) ? [west, south, east, north] : null;
}

/**
 * A page of leaves. supercluster stops when its count equals the limit, so a limit that no count equals is none.
 * @param {unknown} limit
 * @param {unknown} offset
 * @returns {[limit: number, offset: number]}
 */
export function pageOf(limit, offset) {
  const most = Number(limit || 10);
  return [Number.isInteger(most) && most > 0 ? most : Infinity, Math.max(0, Math.ceil(Number(offset)) || 0)];
}
