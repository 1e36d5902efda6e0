// Turns the records of the worker's answer into markers.
import { FIELD, FIELD_COUNT } from './records.js';

/** @import { Marker } from './types.js' */

/**
 * A marker, and what only the layer needs to know of it. records.js explains the fields.
 * @typedef {{ marker: Marker, x: number, y: number, dx: number, dy: number, splits: number, from: number, stack: number }} Target
 */

const NO_SUMS = Object.freeze({});
/** @type {Marker['categories']} */
const NO_CATEGORIES = Object.freeze([]);

/**
 * @param {Float64Array} records
 * @param {import('./table.js').Table} table
 * @param {Marker['shape']} shape
 * @returns {Target[]}
 */
export function readTargets(records, table, shape) {
  const { sumNames, categories } = table;
  const stride = FIELD_COUNT + sumNames.length + (categories?.count ?? 0);
  const targets = [];
  for (let at = 0; at < records.length; at += stride) {
    const sums = at + FIELD_COUNT;
    targets.push({
      marker: {
        key: records[at + FIELD.key],
        feature: table.featureAt(records[at + FIELD.row]),
        count: records[at + FIELD.count],
        weight: records[at + FIELD.weight],
        lon: records[at + FIELD.lon],
        lat: records[at + FIELD.lat],
        width: records[at + FIELD.width],
        height: records[at + FIELD.height],
        shape,
        sums: sumNames.length
          ? Object.fromEntries(sumNames.map((name, index) => [name, records[sums + index]]))
          : NO_SUMS,
        categories: categories?.describe(records.subarray(sums + sumNames.length, at + stride)) ?? NO_CATEGORIES,
      },
      x: records[at + FIELD.x],
      y: records[at + FIELD.y],
      dx: records[at + FIELD.dx],
      dy: records[at + FIELD.dy],
      splits: records[at + FIELD.splits],
      from: records[at + FIELD.from],
      stack: records[at + FIELD.stack],
    });
  }
  return targets;
}
