// Turns the records of the worker's answer into markers.
import { FIELD, FIELD_COUNT } from './records.js';
import { positionOf } from './space.js';

/** @import { Table } from './table.js' */
/** @import { Marker } from './types.js' */

/**
 * A marker, and what only the layer needs to know of it. records.js explains the numbers. `rows` are a cluster's.
 * @typedef {Record<'row' | 'x' | 'y' | 'dx' | 'dy' | 'offsetX' | 'offsetY' | 'splits' | 'from' | 'stack' | 'holder', number>} Numbers
 * @typedef {Numbers & { marker: Marker, table: Table, rows?: Uint32Array }} Target
 */

const NONE = Object.freeze({});
/** @type {Marker['categories']} */
const NO_CATEGORIES = Object.freeze([]);

/**
 * @param {Float64Array} records
 * @param {Table} table
 * @param {{ shape: Marker['shape'], split: boolean, rowsOf: (key: number) => Uint32Array | undefined }} context
 * @returns {Target[]}
 */
export function readTargets(records, table, { shape, split, rowsOf }) {
  const { summaries, plane } = table;
  const stride = FIELD_COUNT + summaries.length + (table.categories?.count ?? 0);
  const targets = [];
  for (let at = 0; at < records.length; at += stride) {
    const key = records[at + FIELD.key];
    const count = records[at + FIELD.count];
    const counts = at + FIELD_COUNT + summaries.length;
    const categories = table.categories?.describe(records.subarray(counts, at + stride)) ?? NO_CATEGORIES;
    const marker = {
      key,
      feature: table.featureAt(records[at + FIELD.row]),
      heaviest: table.featureAt(records[at + FIELD.heaviest]),
      selected: records[at + FIELD.selected] === 1,
      spread: !Number.isNaN(records[at + FIELD.stack]),
      count,
      weight: records[at + FIELD.weight],
      lon: records[at + FIELD.lon],
      lat: records[at + FIELD.lat],
      width: records[at + FIELD.width],
      height: records[at + FIELD.height],
      shape,
      sums: NONE,
      mins: NONE,
      maxes: NONE,
      means: NONE,
      category: split && categories.length === 1 ? categories[0] : undefined,
      categories,
    };
    if (plane) [marker.lon, marker.lat] = positionOf(plane, marker.lon, marker.lat);
    summaries.forEach(({ statistic, name }, index) => {
      const value = records[at + FIELD_COUNT + index];
      marker[statistic] = { ...marker[statistic], [name]: Number.isNaN(value) ? null : value };
    });
    targets.push({
      marker,
      table,
      row: records[at + FIELD.row],
      rows: count > 1 ? rowsOf(key) : undefined,
      x: records[at + FIELD.x],
      y: records[at + FIELD.y],
      dx: records[at + FIELD.dx],
      dy: records[at + FIELD.dy],
      offsetX: records[at + FIELD.offsetX],
      offsetY: records[at + FIELD.offsetY],
      splits: records[at + FIELD.splits],
      from: records[at + FIELD.from],
      stack: records[at + FIELD.stack],
      holder: records[at + FIELD.holder],
    });
  }
  return targets;
}

/**
 * A marker and where it comes to rest.
 * @param {Target} target
 * @param {import('./camera.js').Camera} camera
 * @returns {import('./types.js').PlacedMarker}
 */
export function placed({ marker, x, y, dx, dy }, camera) {
  const { left, top } = camera.project(x, y, { left: 0, top: 0 });
  return { ...marker, x: left + dx, y: top + dy };
}
