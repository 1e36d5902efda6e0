// What the markers of a cluster hold. That takes a walk over its rows, so it is kept while the cluster stays in view.
import { totalsOf } from './totals.js';

/** @import { ClusterMap } from '../map.js' */
/** @import { Cluster } from '../types.js' */
/** @import { ClusteredTable } from './clustered-table.js' */

/**
 * A whole cluster, or one of the parts that it is split into.
 * @typedef {object} Piece
 * @property {Uint32Array} rows with the leading one first
 * @property {number} width in pixels, like the next two
 * @property {number} dx from the cluster's centre
 * @property {number} dy
 * @property {number | null} category null unless it is split, and where several share a part
 */

/** Remembers values for as long as each is asked for in every round. @template T */
class Recent {
  /** @type {Map<unknown, T>} */
  #now = new Map();
  /** @type {Map<unknown, T>} */
  #before = new Map();

  nextRound() {
    [this.#before, this.#now] = [this.#now, new Map()];
  }

  /** @param {unknown} key */
  has(key) {
    return this.#now.has(key) || this.#before.has(key);
  }

  /**
   * @param {unknown} key
   * @param {() => T} make
   */
  get(key, make) {
    const value = this.#now.get(key) ?? this.#before.get(key) ?? make();
    this.#now.set(key, value);
    return value;
  }
}

export class Contents {
  #table;
  /** By a cluster's id, or by a text that names some of its rows. @type {Recent<Uint32Array>} */
  #rows = new Recent();
  /** By id. @type {Recent<Piece[]>} */
  #parts = new Recent();
  /** The scale that the parts are laid out for. */
  #scale = NaN;
  /** @type {WeakMap<Uint32Array, import('./totals.js').Totals>} */
  #totals = new WeakMap();
  /** @type {WeakMap<Uint32Array, { selected: string, rest: Uint32Array }>} */
  #remainders = new WeakMap();

  /** @param {ClusteredTable} table */
  constructor(table) {
    this.#table = table;
  }

  /** A cluster that keeps its id through an edit keeps its rows, but their values and categories may be others. */
  forgetValues() {
    [this.#parts, this.#totals] = [new Recent(), new WeakMap()];
  }

  /**
   * The pieces of each of a view's clusters. Call it once for an answer.
   * @param {ClusterMap} map
   * @param {Cluster[]} clusters
   * @param {number} [splitAt] the zoom, if the clusters are split
   * @returns {Piece[][]}
   */
  pieces(map, clusters, splitAt) {
    this.#rows.nextRound();
    this.#parts.nextRound();
    const { padding } = map;
    const wholes = clusters.map(({ id, row, count, size }) => {
      const rows = this.#rows.get(id, () => (count === 1 ? Uint32Array.of(row) : map.rows(id)));
      return { rows, width: size - padding, dx: 0, dy: 0, category: null };
    });
    if (splitAt === undefined) return wholes.map((whole) => [whole]);

    if (map.scale !== this.#scale) [this.#parts, this.#scale] = [new Recent(), map.scale];
    const ids = [...new Set(clusters.map(({ id }) => id))].filter((id) => !this.#parts.has(id));
    const found = ids.length > 0 ? map.split(this.#table.categories, ids, splitAt) : [];
    return clusters.map(({ id }, at) =>
      this.#parts.get(id, () =>
        this.#piecesOf(
          wholes[at].rows,
          found.filter(({ cluster }) => cluster.id === id),
        ),
      ),
    );
  }

  /**
   * Some rows without the selected ones.
   * @param {Uint32Array} rows
   * @param {number[]} selected
   */
  without(rows, selected) {
    const kept = this.#remainders.get(rows);
    if (kept?.selected === String(selected)) return kept.rest;
    const rest = rows.filter((row) => !selected.includes(row));
    this.#remainders.set(rows, { selected: String(selected), rest });
    return rest;
  }

  /** @param {Uint32Array} rows */
  totals(rows) {
    const totals = this.#totals.get(rows) ?? totalsOf(this.#table, rows);
    this.#totals.set(rows, totals);
    return totals;
  }

  /**
   * @param {Uint32Array} all a cluster's rows
   * @param {import('../types.js').Part[]} parts
   * @returns {Piece[]}
   */
  #piecesOf(all, parts) {
    const [{ category: categoryOf }, named] = [this.#table.columns, parts.map(({ category }) => category)];
    return parts.map(({ cluster, dx, dy, padding, category }) => {
      const rows = all.filter((row) =>
        category === null ? !named.includes(categoryOf[row]) : categoryOf[row] === category,
      );
      [rows[rows.indexOf(cluster.row)], rows[0]] = [rows[0], cluster.row];
      return { rows, width: cluster.size - padding, dx, dy, category };
    });
  }
}
