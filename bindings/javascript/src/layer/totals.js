// What a marker says of its points. The library's summaries are of whole clusters, and a marker may be part of one, or
// lack the point that is selected. Its rows are at hand, as the page needs them too.

/** @import { ClusteredTable } from './clustered-table.js' */

/**
 * @typedef {object} Totals
 * @property {number} weight
 * @property {number} heaviest a row. Among equals it is the leading one, or else the lowest, as in the library.
 * @property {number[]} numbers each summary, with NaN where no row has a value, and then the counts by category
 */

/**
 * @param {ClusteredTable} table
 * @param {Uint32Array} rows with the leading one first
 * @returns {Totals}
 */
export function totalsOf({ columns, statistics, categoryCount }, rows) {
  const counts = Array(categoryCount).fill(0);
  let [weight, heaviest] = [0, rows[0]];
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const lead = columns.weight[row] - columns.weight[heaviest];
    if (lead > 0 || (lead === 0 && row < heaviest && heaviest !== rows[0])) heaviest = row;
    weight += columns.weight[row];
    if (categoryCount > 0) counts[columns.category[row]]++;
  }
  const summaries = statistics.map((statistic, index) => summarize(columns.values[index], rows)[statistic]);
  return { weight, heaviest, numbers: [...summaries, ...counts] };
}

/**
 * @param {Float64Array} values
 * @param {Uint32Array} rows
 */
function summarize(values, rows) {
  let [count, sum, least, most] = [0, 0, Infinity, -Infinity];
  for (let at = 0; at < rows.length; at++) {
    const value = values[rows[at]];
    if (Number.isNaN(value)) continue;
    count++;
    sum += value;
    least = Math.min(least, value);
    most = Math.max(most, value);
  }
  return { sums: sum, mins: count ? least : NaN, maxes: count ? most : NaN, means: sum / count };
}
