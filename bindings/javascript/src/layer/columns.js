// The numbers of a layer's points, a typed array for each kind. The main thread and the worker each have a copy.

/**
 * @typedef {object} Columns
 * @property {Float64Array} x
 * @property {Float64Array} y
 * @property {Float64Array} weight
 * @property {Uint8Array} keep 1 for a row that holds a point which passes the filter
 * @property {Uint32Array} category
 * @property {Float64Array[]} values one for each summary, with NaN where a value is missing
 */

/**
 * @param {number} length
 * @param {number} summaryCount
 * @returns {Columns}
 */
export function emptyColumns(length, summaryCount) {
  return {
    x: new Float64Array(length),
    y: new Float64Array(length),
    weight: new Float64Array(length).fill(1),
    keep: new Uint8Array(length),
    category: new Uint32Array(length),
    values: Array.from({ length: summaryCount }, () => new Float64Array(length)),
  };
}

/** @param {Columns} columns */
export const arraysOf = ({ x, y, weight, keep, category, values }) => [x, y, weight, keep, category, ...values];

/**
 * A copy that is cut or lengthened.
 * @param {Columns} columns
 * @param {number} length
 */
export function resized(columns, length) {
  const [copy, arrays] = [emptyColumns(length, columns.values.length), arraysOf(columns)];
  arraysOf(copy).forEach((array, index) => array.set(arrays[index].subarray(0, length)));
  return copy;
}

/**
 * A copy of some rows.
 * @param {Columns} columns
 * @param {Uint32Array} rows
 */
export function gather(columns, rows) {
  const [copy, arrays] = [emptyColumns(rows.length, columns.values.length), arraysOf(columns)];
  arraysOf(copy).forEach((array, index) => rows.forEach((row, at) => (array[at] = arrays[index][row])));
  return copy;
}

/**
 * Writes back what `gather` took.
 * @param {Columns} columns
 * @param {Uint32Array} rows
 * @param {Columns} gathered
 */
export function scatter(columns, rows, gathered) {
  const arrays = arraysOf(gathered);
  arraysOf(columns).forEach((array, index) => rows.forEach((row, at) => (array[row] = arrays[index][at])));
}
