// A layer's features as rows, one for each point, and the changes that the worker has not had yet.
import { toNumber } from '../arguments.js';
import { Categories } from './categories.js';
import { emptyColumns, gather, resized } from './columns.js';
import { isInDegrees, positionsOf, reader } from './features.js';

/** @import { Changes, Statistic } from './messages.js' */
/** @import { Plane } from './space.js' */
/** @import { Cause, ClusterOptions, Feature, FeatureId, Filter, InvalidFeatures } from './types.js' */

/** The ranges that the library takes. */
const [LEAST_WEIGHT, GREATEST_WEIGHT, GREATEST_COORDINATE] = [1e-30, 1e30, 1e30];

/** @type {Statistic[]} */
export const STATISTICS = ['sums', 'mins', 'maxes', 'means'];

export class Table {
  /** By row. The points of a multi-point have the same feature. @type {(Feature | undefined)[]} */
  #features = [];
  #columns;
  /** Rows that only keep the place of a feature which is left out, as other options may let it in. @type {Set<number>} */
  #vacant = new Set();
  /** The rows of each id. It is made for the first edit, as most layers never have one. @type {Map<unknown, number[]> | undefined} */
  #rowsById;
  /** @type {number[]} */
  #freeRows = [];
  /** The worker's answers name a removed row until it has had the removal. So long the row keeps its feature, here. @type {Map<number, Feature | undefined>} */
  #removed = new Map();

  /** @type {Set<number>} */
  #editedRows = new Set();
  #filterChanged = false;
  #sendAll = true;

  #filter;
  #readId;
  #readWeight;
  #readCategory;
  #readValues;

  /**
   * @param {ClusterOptions} options
   * @param {Plane} [plane]
   */
  constructor(options, plane) {
    const { filter, promoteId, weight, category, categoryColors } = options;
    /** @readonly */
    this.plane = plane;
    /** @readonly @type {{ statistic: Statistic, name: string, accessor: import('./types.js').Accessor<unknown> }[]} */
    this.summaries = STATISTICS.flatMap((statistic) => {
      const given = options[statistic] ?? [];
      const named = Array.isArray(given) ? given.map((name) => [name, name]) : Object.entries(given);
      return named.map(([name, accessor]) => ({ statistic, name, accessor }));
    });
    /** @readonly */
    this.categories = category === undefined ? undefined : new Categories(categoryColors);
    this.#filter = filter;
    this.#readId = reader(promoteId ?? ((feature) => feature.id));
    this.#readWeight = weight === undefined ? undefined : reader(weight);
    this.#readCategory = category === undefined ? undefined : reader(category);
    this.#readValues = this.summaries.map(({ accessor }) => reader(accessor));
    this.#columns = emptyColumns(0, this.summaries.length);
  }

  /** Whether `takeChanges` has any. */
  get changed() {
    return this.#sendAll || this.#filterChanged || this.#editedRows.size > 0;
  }

  /** @param {number} row one that the worker has named */
  featureAt(row) {
    return /** @type {Feature} */ (this.#features[row] ?? this.#removed.get(row));
  }

  /** Each feature once, also those that the options leave out. */
  features() {
    return [...new Set(this.#features)].filter((feature) => feature !== undefined);
  }

  /** Each feature once that is not left out and passes the filter. */
  shownFeatures() {
    const { keep } = this.#columns;
    return /** @type {Feature[]} */ ([...new Set(this.#features.filter((_, row) => keep[row]))]);
  }

  /** @param {FeatureId} id */
  idOf(id) {
    return typeof id === 'object' && id !== null ? (this.#readId(id) ?? id) : id;
  }

  /**
   * Undefined if there is no such feature.
   * @param {FeatureId} id
   * @returns {readonly number[] | undefined}
   */
  rowsOf(id) {
    return this.#indexed().get(this.idOf(id));
  }

  /** @param {number} row */
  isShown(row) {
    return this.#columns.keep[row] === 1;
  }

  /**
   * Fills a new table. Features that share an id are all kept, and later edits treat them as one.
   * @param {readonly any[]} features
   */
  load(features) {
    this.#columns = emptyColumns(features.length, this.summaries.length);
    return leftOut(features, (feature) => this.#write(feature));
  }

  /**
   * Adds features, or replaces those of the same id.
   * @param {readonly any[]} features
   * @param {boolean} mustExist
   */
  put(features, mustExist) {
    const rowsById = this.#indexed();
    return leftOut(features, (feature) => {
      if (typeof feature !== 'object' || feature === null) return 'feature';
      const id = this.idOf(feature);
      const rows = rowsById.get(id) ?? [];
      if (mustExist && rows.length === 0) return 'id';
      try {
        return this.#write(feature, rows);
      } finally {
        if (rows.length > 0) rowsById.set(id, rows);
      }
    });
  }

  /** @param {readonly FeatureId[]} ids */
  remove(ids) {
    const rowsById = this.#indexed();
    return leftOut(ids, (given) => {
      const id = this.idOf(given);
      const rows = rowsById.get(id);
      if (!rows) return 'id';
      rowsById.delete(id);
      for (const row of rows) this.#removeRow(row);
    });
  }

  /** @param {Filter | undefined} filter if it throws, nothing changes */
  setFilter(filter) {
    const [features, keep] = [this.#features, new Uint8Array(this.#columns.keep.length)];
    for (let row = 0; row < features.length; row++) {
      const feature = features[row];
      if (feature && !this.#vacant.has(row) && (!filter || filter(feature))) keep[row] = 1;
    }
    this.#columns.keep = keep;
    this.#filter = filter;
    this.#filterChanged = true;
  }

  /** Makes the next changes the whole table, for a worker that starts anew. */
  sendAll() {
    this.#sendAll = true;
    this.#editedRows.clear();
  }

  /**
   * What has changed since the last call. Call `settled` once the worker has answered.
   * @returns {{ changes: Changes, settled: () => void }}
   */
  takeChanges() {
    const [columns, { length }, removed] = [this.#columns, this.#features, [...this.#removed.keys()]];
    const rows = Uint32Array.from(this.#editedRows);
    /** @type {Changes} */
    const changes = this.#sendAll
      ? {
          all: resized(columns, length),
          categoryCount: this.categories?.count ?? 0,
          statistics: this.summaries.map(({ statistic }) => statistic),
        }
      : {
          rowCount: length,
          rows,
          values: gather(columns, rows),
          removed: Uint32Array.from(removed),
          keep: this.#filterChanged ? columns.keep.slice(0, length) : undefined,
        };
    this.#sendAll = this.#filterChanged = false;
    this.#editedRows.clear();
    const settled = () => removed.forEach((row) => this.#removed.delete(row) && this.#freeRows.push(row));
    return { changes, settled };
  }

  #indexed() {
    if (this.#rowsById) return this.#rowsById;
    const rowsById = (this.#rowsById = new Map());
    this.#features.forEach((feature, row) => {
      const id = feature && this.idOf(feature);
      if (feature && !rowsById.get(id)?.push(row)) rowsById.set(id, [row]);
    });
    return rowsById;
  }

  /**
   * A feature that the options refuse gets a vacant row, unless it would replace one that they took.
   * @param {Feature} feature
   * @param {number[]} [rows] those that the feature has had. They become those that it has now.
   * @returns {Cause | undefined}
   */
  #write(feature, rows) {
    const positions = positionsOf(feature);
    if (typeof positions === 'string') return positions;
    /** @type {Cause | undefined} */
    let cause = 'threw';
    try {
      return (cause = this.#writePoints(feature, positions, rows));
    } finally {
      if (cause && (!rows?.length || this.#vacant.has(rows[0]))) {
        const row = rows ? (rows[0] ??= this.#newRow()) : this.#newRow();
        this.#features[row] = feature;
        this.#vacant.add(row);
        if (!this.#sendAll) this.#editedRows.add(row);
      }
    }
  }

  /**
   * Reads all of a feature before it writes any, so that a bad one changes nothing.
   * @param {Feature} feature
   * @param {unknown[][]} positions
   * @param {number[]} [rows]
   * @returns {Cause | undefined}
   */
  #writePoints(feature, positions, rows) {
    const { plane } = this;
    const points = plane ? positions.map(([lon, lat]) => plane.project(toNumber(lon), toNumber(lat))) : positions;
    if (!points.every(plane ? isOnPlane : isInDegrees)) return 'range';
    const weight = this.#readWeight ? toNumber(this.#readWeight(feature)) : 1;
    if (!(weight >= LEAST_WEIGHT && weight <= GREATEST_WEIGHT)) return 'weight';
    const keep = !this.#filter || this.#filter(feature) ? 1 : 0;
    const category = this.categories?.numberOf(this.#readCategory?.(feature)) ?? 0;
    const values = this.summaries.length > 0 ? this.#readValues.map((read) => toNumber(read(feature))) : undefined;

    for (let part = 0; part < points.length; part++) {
      const row = rows ? (rows[part] ??= this.#newRow()) : this.#newRow();
      const columns = this.#columns;
      this.#features[row] = feature;
      columns.x[row] = toNumber(points[part][0]);
      columns.y[row] = toNumber(points[part][1]);
      columns.weight[row] = weight;
      columns.keep[row] = keep;
      columns.category[row] = category;
      values?.forEach((value, index) => (columns.values[index][row] = Number.isFinite(value) ? value : NaN));
      if (rows) this.#vacant.delete(row);
      if (!this.#sendAll) this.#editedRows.add(row);
    }
    if (rows && rows.length > points.length) for (const row of rows.splice(points.length)) this.#removeRow(row);
  }

  #newRow() {
    const row = this.#freeRows.pop() ?? this.#features.length;
    if (row === this.#columns.x.length) this.#columns = resized(this.#columns, 2 * row + 16);
    return row;
  }

  /** @param {number} row */
  #removeRow(row) {
    this.#removed.set(row, this.#features[row]);
    this.#features[row] = undefined;
    this.#vacant.delete(row);
    this.#columns.keep[row] = 0;
    if (!this.#sendAll) this.#editedRows.add(row);
  }
}

/** @param {unknown[]} point */
const isOnPlane = (point) => point.every((value) => Math.abs(Number(value)) <= GREATEST_COORDINATE);

/**
 * Hands each feature to `take`, and lists those that it refuses.
 * @param {readonly any[]} features
 * @param {(feature: any) => Cause | undefined} take
 */
function leftOut(features, take) {
  /** @type {InvalidFeatures['features']} */
  const refused = [];
  for (let index = 0; index < features.length; index++) {
    const feature = features[index];
    try {
      const cause = take(feature);
      if (cause) refused.push({ feature, index, cause });
    } catch (error) {
      refused.push({ feature, index, cause: 'threw', error });
    }
  }
  return refused;
}
