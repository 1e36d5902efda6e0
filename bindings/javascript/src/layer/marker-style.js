// What a marker looks like and is called, where the options say nothing.

import { isLight } from './contrast.js';

/** @import { Marker, MarkerStyle } from './types.js' */

/** From each count on: the fill, and the colour of the text. Each pair has a contrast of 4.5 or more. @type {[number, string, string][]} */
const COLORS = [
  [1000, '#123f6b', '#fff'],
  [100, '#1f6aa5', '#fff'],
  [10, '#6fb0e0', '#0b2238'],
  [2, '#a9d3f2', '#0b2238'],
  [0, '#2a76b8', '#fff'],
];
/** @type {(typeof COLORS)[number]} */
const RINGED_COLORS = [0, '#fff', '#1c2b39'];
const DARK_INK = '#000';
const SELECTED_BORDER = '#0b2238';
const BORDER = 1.5;
/** The width of a ring of categories, as a share of the marker's shorter side. */
const RING = 0.16;
const SMALLEST_FONT = 7;

/**
 * 999, 1.2k, 12k, 1.2M.
 * @param {number} count
 */
function countText(count) {
  if (count < 1000) return String(count);
  const [value, unit] = count < 999_500 ? [count / 1e3, 'k'] : [count / 1e6, 'M'];
  return `${value < 10 ? Math.round(10 * value) / 10 : Math.round(value)}${unit}`;
}

/** By size in pixels. The same string again is quick to set. @type {string[]} */
const FONTS = [];

/**
 * A marker's colours and text. It has a dot where `text` is undefined.
 * @param {Marker} marker
 * @param {MarkerStyle} style
 */
export function lookOf(marker, { color, textColor, label }) {
  const { count, categories = [] } = marker;
  const ringed = count > 1 && categories.length > 0 && !marker.category;
  const [, fill, ink] = ringed ? RINGED_COLORS : (COLORS.find(([least]) => count >= least) ?? COLORS[0]);
  const own = (typeof color === 'function' ? color(marker) : color) ?? (ringed ? undefined : categories[0]?.color);
  return {
    fill: own ?? fill,
    ink:
      (typeof textColor === 'function' ? textColor(marker) : textColor) ??
      (own ? (isLight(own) ? DARK_INK : '#fff') : ink),
    text: label ? String(label(marker) ?? '') : count > 1 ? countText(count) : undefined,
    ringed,
  };
}

/**
 * Draws a marker around the origin, as a layer does by default. Nothing of it lies outside its width and height.
 * @param {CanvasRenderingContext2D} context
 * @param {Pick<Marker, 'count' | 'width' | 'height' | 'shape'> & Partial<Marker>} marker
 * @param {MarkerStyle} [style]
 */
export function drawMarker(context, marker, style = {}) {
  const whole = /** @type {Marker} */ (marker);
  const { fill, ink, text, ringed } = lookOf(whole, style);
  const side = Math.min(marker.width, marker.height);

  // A full border would be all that there is of a tiny symbol.
  const border = Math.min(BORDER, side / 10) * (marker.selected ? 2 : 1);
  trace(context, marker, border / 2);
  context.fillStyle = fill;
  context.fill();
  context.lineWidth = border;
  context.strokeStyle = marker.selected ? SELECTED_BORDER : '#fff';
  context.stroke();
  if (ringed) drawRing(context, whole, side * RING);

  context.fillStyle = ink;
  if (text === undefined) drawDot(context, side / 7);
  else drawText(context, text, marker, marker.width - (ringed ? 2 * side * RING : 0) - 4 * BORDER);
}

/**
 * Makes a marker's outline the context's path.
 * @param {CanvasRenderingContext2D} context
 * @param {Pick<Marker, 'width' | 'height' | 'shape'>} marker
 * @param {number} inset
 */
function trace(context, { width, height, shape }, inset) {
  const [a, b] = [Math.max(width / 2 - inset, 0), Math.max(height / 2 - inset, 0)];
  context.beginPath();
  if (shape === 'circle') context.ellipse(0, 0, a, b, 0, 0, 2 * Math.PI);
  else context.roundRect(-a, -b, 2 * a, 2 * b, Math.min(a, b) / 3);
}

/**
 * Each category gets the sector of its share, clockwise from the top.
 * @param {CanvasRenderingContext2D} context
 * @param {Marker} marker
 * @param {number} thickness
 */
function drawRing(context, marker, thickness) {
  const { width, height, count, categories } = marker;
  const inset = BORDER + thickness / 2;
  const [a, b] = [Math.max(width / 2 - inset, 0), Math.max(height / 2 - inset, 0)];
  context.lineWidth = thickness;
  let done = 0;
  for (const category of categories) {
    const [from, to] = [done / count, (done += category.count) / count];
    context.beginPath();
    if (marker.shape === 'circle') context.ellipse(0, 0, a, b, 0, (2 * from - 0.5) * Math.PI, (2 * to - 0.5) * Math.PI);
    else traceBoxPart(context, a, b, from, to);
    context.strokeStyle = category.color;
    context.lineJoin = 'round';
    context.stroke();
  }
}

/**
 * Traces part of the way round a box, between two shares of it, clockwise from the middle of its top.
 * @param {CanvasRenderingContext2D} context
 * @param {number} a half of its width
 * @param {number} b half of its height
 * @param {number} from
 * @param {number} to
 */
function traceBoxPart(context, a, b, from, to) {
  const corners = [[0, -b], [a, -b], [a, b], [-a, b], [-a, -b], [0, -b]]; // prettier-ignore
  for (let side = 1, start = 0; side < corners.length; side++) {
    const [[x0, y0], [x1, y1]] = [corners[side - 1], corners[side]];
    const end = start + Math.hypot(x1 - x0, y1 - y0) / (4 * (a + b));
    if (end > from && start < to) {
      for (const share of [Math.max(from, start), Math.min(to, end)]) {
        const along = (share - start) / (end - start);
        context.lineTo(x0 + (x1 - x0) * along, y0 + (y1 - y0) * along);
      }
    }
    start = end;
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {Pick<Marker, 'width' | 'height'>} marker
 * @param {number} room the text is narrowed to this width
 */
function drawText(context, text, { width, height }, room) {
  const pixels = Math.round(Math.min(height * 0.55, width * 0.42, Math.max(12, Math.min(width, height) * 0.26)));
  if (pixels < SMALLEST_FONT) return;
  context.font = FONTS[pixels] ??= `600 ${pixels}px system-ui, sans-serif`;
  context.textAlign = 'center';
  // Digits are about 0.7 of the font's size high. Browsers disagree on where a text's middle is.
  context.textBaseline = 'alphabetic';
  context.fillText(text, 0, pixels * 0.36, room);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number} radius
 */
function drawDot(context, radius) {
  context.beginPath();
  context.arc(0, 0, radius, 0, 2 * Math.PI);
  context.fill();
}

/**
 * What a screen reader says of a marker.
 * @param {Marker} marker
 */
export function defaultName({ count, feature, categories, lon, lat }) {
  const { name, title } = feature.properties ?? {};
  const own = [name, title].find((text) => (typeof text === 'string' && text !== '') || typeof text === 'number');
  const place = own ?? `${lat.toFixed(3)}, ${lon.toFixed(3)}`;
  if (count === 1) return own === undefined ? `Point at ${place}` : String(own);
  const shares = categories.map((category) => `, ${category.count} ${category.name ?? 'other'}`);
  return `${count} points ${own === undefined ? 'around' : 'including'} ${place}${shares.join('')}`;
}
