// The queries of a map that give whole columns, as typed arrays.
import * as abi from './abi.js';
import * as given from './arguments.js';
import { handleOf } from './handle.js';
import * as result from './results.js';

/** @import { Borrowed, Handle } from './handle.js' */
/** @import { Instance } from './instance.js' */
/** @import { ClusterMap } from './map.js' */

const MERGES_A_PAGE = 512;

/** @param {ClusterMap} owner */
export function merges(owner) {
  const total = rankedIdCount(owner) - owner.rowCount;
  const [a, b, count] = [0, 1, 2].map(() => new Uint32Array(total));
  const [time, x, y, weight] = [0, 1, 2, 3].map(() => new Float64Array(total));
  const [merge, made] = [abi.gsq_merge, abi.gsq_cluster];
  /** @type {[Uint32Array | Float64Array, number][]} */
  const fields = [
    [a, merge.a],
    [b, merge.b],
    [time, merge.time],
    [x, merge.cluster + made.x],
    [y, merge.cluster + made.y],
    [weight, merge.cluster + made.weight],
    [count, merge.cluster + made.count],
  ];
  handleOf(owner).use((wasm, map) => {
    const [page, written] = [wasm.temporary(MERGES_A_PAGE * merge.SIZE), wasm.temporary(4)];
    for (let done = 0; done < total; done += MERGES_A_PAGE) {
      wasm.check(wasm.c.gsq_map_merges(map, done, abi.GSQ_WORLD_ONLY, page, MERGES_A_PAGE, written));
      for (const [column, offset] of fields) {
        result.gather(column.subarray(done, done + MERGES_A_PAGE), wasm.view, page + offset, merge.SIZE);
      }
    }
  });
  return { a, b, time, x, y, weight, count };
}

/**
 * @param {ClusterMap} owner
 * @param {ArrayLike<number>} values
 * @param {ArrayLike<number>} [ids]
 */
export function summarize(owner, values, ids) {
  return handleOf(owner).use((wasm, map) => {
    const { SIZE, sum, min, max } = abi.gsq_summary;
    const [column, numbers] = [wasm.zeroed(abi.gsq_column.SIZE), given.doubles(wasm, 'values', values, owner.rowCount)];
    wasm.view.setUint32(column + abi.gsq_column.values, numbers, true);
    const [chosen, total] = [chosenIds(wasm, ids), ids?.length ?? rankedIdCount(owner)];
    const [summaries, written] = [wasm.temporary(total * SIZE), wasm.temporary(4)];
    wasm.checkRows((badRow) => wasm.c.gsq_map_summarize(map, column, ...chosen, summaries, total, written, badRow));
    const field = (/** @type {number} */ offset) =>
      result.gather(new Float64Array(total), wasm.view, summaries + offset, SIZE);
    return { sum: field(sum), min: field(min), max: field(max) };
  });
}

/**
 * @param {ClusterMap} owner
 * @param {ArrayLike<number>} categories
 * @param {number} categoryCount
 * @param {ArrayLike<number>} [ids]
 */
export function countCategories(owner, categories, categoryCount, ids) {
  const total =
    given.whole('categoryCount', categoryCount, 1) *
    (ids === undefined ? rankedIdCount(owner) : given.lengthOf('ids', ids));
  return wholeResults(handleOf(owner), total, (wasm, map, counts, written) => {
    const [codes, chosen] = [given.wholes(wasm, 'categories', categories, owner.rowCount), chosenIds(wasm, ids)];
    wasm.checkRows((badRow) =>
      wasm.c.gsq_map_count_categories(map, codes, categoryCount, ...chosen, counts, total, written, badRow),
    );
  });
}

/**
 * The results of a call that writes exactly `length` whole numbers.
 * @param {Handle | Borrowed} handle
 * @param {number} length
 * @param {(wasm: Instance, map: number, items: number, written: number) => void} fill
 */
export function wholeResults(handle, length, fill) {
  return handle.use((wasm, map) => {
    const items = wasm.temporary(length * Uint32Array.BYTES_PER_ELEMENT);
    fill(wasm, map, items, wasm.temporary(4));
    return new Uint32Array(wasm.buffer, items, length).slice();
  });
}

/**
 * The length of a result for all ids. A live map has none, and refuses here, before room for 2^30 ids is sought.
 * @param {ClusterMap} owner
 */
function rankedIdCount(owner) {
  handleOf(owner).use((wasm, map) => wasm.check(wasm.c.gsq_map_merges(map, 0, 0, 0, 0, wasm.temporary(4))));
  return owner.idCount;
}

/**
 * @param {Instance} wasm
 * @param {ArrayLike<number> | undefined} ids
 * @returns {[ids: number, count: number]}
 */
function chosenIds(wasm, ids) {
  return ids === undefined ? [0, abi.GSQ_ALL_IDS] : [given.wholes(wasm, 'ids', ids), ids.length];
}
