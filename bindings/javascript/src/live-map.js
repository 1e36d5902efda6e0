import * as abi from './abi.js';
import * as given from './arguments.js';
import { Borrowed, Handle, handleOf, instanceFor, setHandle } from './handle.js';
import { adopt } from './map-storage.js';
import { mapOf } from './map.js';
import * as result from './results.js';

/** @import { ClusterMap } from './map.js' */
/** @import { BBox, Change, MapOptions, Mask, Points, Rows, TileOptions, Transition } from './types.js' */

/** About what creating one takes. It is only a hint. */
const BYTES_A_ROW = 512;

/** @type {import('./handle.js').Destroy} */
const destroy = (c, live) => c.gsq_live_destroy(live);

/**
 * A map whose rows can be added, moved, removed and hidden. Edits show together at the next `commit`, after which the
 * clusters are exactly those of a fresh build, unless the option `slack` keeps them steady. An edit that is refused
 * changes nothing.
 */
export class LiveMap {
  /** No merge has a lower id. A row's id is its number. @readonly @type {number} */
  static FIRST_MERGE = abi.GSQ_LIVE_FIRST_MERGE;

  /**
   * @param {Points & { keep?: Mask }} [rows] rows 0, 1, 2 and so on. Those that `keep` leaves out are hidden.
   * @param {MapOptions} [options]
   */
  constructor({ keep, ...points } = { x: [], y: [] }, options = {}) {
    const wasm = instanceFor(given.lengthOf('x', points.x) * BYTES_A_ROW);
    const live = wasm.scoped(() => {
      const first = keep === undefined ? given.points(wasm, points) : 0;
      const written = given.mapOptions(wasm, options);
      return wasm.one(result.u32, (out) => wasm.checkRows((bad) => wasm.c.gsq_live_create(written, first, out, bad)));
    });
    const handle = new Handle(wasm, live, destroy);
    setHandle(this, handle);
    /** The map as of the last commit, for every query. It is the same object all along. @readonly @type {ClusterMap} */
    this.map = mapOf(new Borrowed(handle, (wasm, live) => wasm.c.gsq_live_map(live)));
    // One commit clusters only the rows that are shown. The second leaves no changes to report, as after any creation.
    if (keep !== undefined) this.setMany(null, points).filter(keep).commit().commit();
  }

  /** One more than the greatest row that was ever set, committed or not. @returns {number} */
  get rowCount() {
    return handleOf(this).use((wasm, live) => wasm.one(result.u32, (out) => wasm.c.gsq_live_row_count(live, out)));
  }

  /**
   * Adds, moves or reweighs a row. A hidden row stays hidden.
   * @param {number} row any whole number below 2^30; gaps cost nothing
   * @param {number} x
   * @param {number} y
   * @param {number} [weight] without it a row keeps its weight, and a new one weighs 1
   * @returns {this}
   */
  set(row, x, y, weight) {
    given.whole('row', row);
    [x, y] = [given.number('x', x), given.number('y', y)];
    handleOf(this).use((wasm, live) =>
      wasm.check(
        weight === undefined
          ? wasm.c.gsq_live_move(live, row, x, y)
          : wasm.c.gsq_live_set(live, row, x, y, given.number('weight', weight)),
      ),
    );
    return this;
  }

  /**
   * `set` for many rows: all of them or none. An error's `row` is the index into these arrays.
   * @param {ArrayLike<number> | null} rows null for 0, 1, 2 and so on
   * @param {Points} points
   * @returns {this}
   */
  setMany(rows, points) {
    handleOf(this).use((wasm, live) => {
      const columns = given.points(wasm, points);
      const numbers = rows === null ? 0 : given.wholes(wasm, 'rows', rows, points.x.length);
      wasm.checkRows((badRow) => wasm.c.gsq_live_set_many(live, numbers, columns, badRow));
    });
    return this;
  }

  /**
   * @param {Rows} rows
   * @returns {this}
   */
  remove(rows) {
    return editRows(this, 'gsq_live_remove_many', rows);
  }

  /**
   * Takes rows out of the clusters, and remembers where they are.
   * @param {Rows} rows
   * @returns {this}
   */
  hide(rows) {
    return editRows(this, 'gsq_live_hide_many', rows);
  }

  /**
   * @param {Rows} rows
   * @returns {this}
   */
  show(rows) {
    return editRows(this, 'gsq_live_show_many', rows);
  }

  /**
   * Shows the rows that the mask keeps, and hides the rest.
   * @param {Mask | null} keep `rowCount` entries, or null to show all
   * @returns {this}
   */
  filter(keep) {
    const count = keep === null ? 0 : this.rowCount;
    handleOf(this).use((wasm, live) =>
      wasm.check(wasm.c.gsq_live_filter(live, keep === null ? 0 : given.mask(wasm, keep, count), count)),
    );
    return this;
  }

  /**
   * Clusters the edits so far. If it throws, the map is that of the last commit, and the edits still wait.
   * @returns {this}
   */
  commit() {
    return commitBy(this, 'gsq_live_commit');
  }

  /**
   * A commit after which a steady map is the exact one again.
   * @returns {this}
   */
  settle() {
    return commitBy(this, 'gsq_live_settle');
  }

  /**
   * A number for a merge, to index your own arrays by. It is below the most rows ever shown, and lasts with the merge.
   * @param {number} id
   * @returns {number}
   */
  mergeIndex(id) {
    given.whole('id', id);
    return handleOf(this).use((wasm, live) =>
      wasm.one(result.u32, (out) => wasm.c.gsq_live_merge_index(live, id, out)),
    );
  }

  /**
   * The tiles of a zoom that the last commit changed.
   * @param {number} z
   * @param {TileOptions} [options]
   * @returns {[z: number, x: number, y: number][]}
   */
  staleTiles(z, options = {}) {
    given.whole('z', z);
    const { extent, buffer } = given.tileOptions(options);
    return handleOf(this).use((wasm, live) =>
      wasm.list(result.tile, (...out) => wasm.c.gsq_live_stale_tiles(live, z, extent, buffer, ...out)),
    );
  }

  /**
   * What the last commit changed: first what went or was retimed, then what came, with children before parents.
   * @returns {Change[]}
   */
  changes() {
    return handleOf(this).use((wasm, live) =>
      wasm.list(result.change, (...out) => wasm.c.gsq_live_changes(live, 0, ...out)),
    );
  }

  /**
   * The markers that the last commit changed at one zoom, paired by leading row.
   * @param {number} zoom
   * @param {BBox} [box] everything by default
   * @returns {Transition[]}
   */
  transitions(zoom, box) {
    given.number('zoom', zoom);
    return handleOf(this).use((wasm, live) => {
      const bounds = box === undefined ? 0 : given.bounds(wasm, box);
      return wasm.list(result.transition, (...out) => wasm.c.gsq_live_transitions(live, bounds, zoom, 0, ...out));
    });
  }

  /**
   * The rows of the last commit as an exact map of its own, which can be saved, and has the ids of a fresh build.
   * @returns {ClusterMap}
   */
  freeze() {
    return handleOf(this).use((wasm, live) => {
      const frozen = wasm.one(result.u32, (out) => wasm.c.gsq_live_freeze(live, out));
      return mapOf(adopt(wasm, frozen));
    });
  }

  /** Lets go of the memory without waiting for the map to be collected. Later calls throw, also those of `map`. */
  free() {
    handleOf(this).free();
  }
}

/**
 * @template {LiveMap} Owner
 * @param {Owner} owner
 * @param {'gsq_live_commit' | 'gsq_live_settle'} name
 */
function commitBy(owner, name) {
  const handle = handleOf(owner);
  handle.use((wasm, live) => wasm.check(wasm.c[name](live)));
  handle.family.commits++;
  handle.family.dropFits();
  return owner;
}

/**
 * @template {LiveMap} Owner
 * @param {Owner} owner
 * @param {'gsq_live_remove_many' | 'gsq_live_hide_many' | 'gsq_live_show_many'} name
 * @param {Rows} rows
 */
function editRows(owner, name, rows) {
  const list = typeof rows === 'number' ? [rows] : rows;
  handleOf(owner).use((wasm, live) =>
    wasm.checkRows((badRow) => wasm.c[name](live, given.wholes(wasm, 'rows', list), list.length, badRow)),
  );
  return owner;
}
