// A layer's options and features. They outlast its time on a map, so that it can be added again.
import { featuresIn, report } from './features.js';
import { BUILD_OPTIONS, COLUMN_OPTIONS, isSameOption, withChanges } from './options.js';
import { Table } from './table.js';

/** @import { Plane } from './space.js' */
/** @import { ClusterOptions, FeatureId, Features, InvalidFeatures } from './types.js' */

/** The causes for which a table keeps a feature that it leaves out. */
const CAUSED_BY_OPTIONS = ['range', 'weight', 'threw'];

export class Store {
  /** @type {ClusterOptions} */
  options;
  /** @type {Table} */
  table;
  /** Events that wait for the layer to be on a map, by when its listeners are there. @type {['invalid' | 'error', Record<string, unknown>][]} */
  notices = [];
  /** What `select` was last given. @type {FeatureId | undefined} */
  selected;
  /** Settles when the last fetch has ended, well or not. */
  fetched = Promise.resolve();
  /** Set by the layer while it is on a map. @type {(() => void) | undefined} */
  onChange;
  /** While data is being fetched: the edits that follow it. @type {(() => void)[] | undefined} */
  #deferred;

  /**
   * @param {Features | string} data
   * @param {ClusterOptions} options
   */
  constructor(data, options) {
    this.options = withChanges({}, options);
    this.table = new Table(this.options);
    this.setData(data);
  }

  get fetching() {
    return this.#deferred !== undefined;
  }

  /** @param {Features | string} data */
  setData(data) {
    if (typeof data === 'string') return void (this.fetched = this.#fetch(data));
    const features = featuresIn(data);
    this.#deferred = undefined;
    this.table = new Table(this.options, this.table.plane);
    this.#changed(this.table.load(features));
  }

  /** @param {Plane | undefined} plane that of the map which the layer is added to */
  setPlane(plane) {
    if (plane !== this.table.plane) this.#readAgain(plane);
  }

  /** @param {FeatureId | null | undefined} id */
  select(id) {
    this.selected = id ?? undefined;
    this.#changed([]);
  }

  /**
   * @param {Features} data
   * @param {boolean} mustExist
   */
  put(data, mustExist) {
    const features = featuresIn(data);
    this.#edit(() => this.#changed(this.table.put(features, mustExist)));
  }

  /** @param {readonly FeatureId[]} ids */
  remove(ids) {
    this.#edit(() => this.#changed(this.table.remove(ids)));
  }

  /** @param {ClusterOptions} changes */
  setOptions(changes) {
    const options = withChanges(this.options, changes);
    const differs = (/** @type {keyof ClusterOptions} */ name) => !isSameOption(options[name], this.options[name]);
    if (COLUMN_OPTIONS.some(differs)) {
      this.options = options;
      return this.#readAgain(this.table.plane);
    }
    // The same function may give other answers by now.
    if ('filter' in changes) this.table.setFilter(options.filter ?? undefined);
    if (BUILD_OPTIONS.some(differs)) this.table.sendAll();
    this.options = options;
    this.#changed([]);
  }

  /** @param {Plane | undefined} plane */
  #readAgain(plane) {
    // What is still to be reported of the features that are read again would be out of date, or reported twice.
    this.notices = this.notices.flatMap((notice) => {
      if (notice[0] !== 'invalid') return [notice];
      const rest = /** @type {InvalidFeatures['features']} */ (notice[1].features).filter(
        ({ cause }) => !CAUSED_BY_OPTIONS.includes(cause),
      );
      return rest.length > 0 ? [['invalid', { ...report(rest) }]] : [];
    });
    const features = this.table.features();
    this.table = new Table(this.options, plane);
    this.#changed(this.table.load(features));
  }

  /** @param {() => void} edit */
  #edit(edit) {
    if (this.#deferred) this.#deferred.push(edit);
    else edit();
  }

  /** @param {InvalidFeatures['features']} leftOut */
  #changed(leftOut) {
    if (leftOut.length > 0) this.notices.push(['invalid', { ...report(leftOut) }]);
    this.onChange?.();
  }

  /** @param {string} url */
  async #fetch(url) {
    /** @type {(() => void)[]} */
    const edits = (this.#deferred = []);
    try {
      const response = await fetch(url);
      if (!response.ok) throw new Error(`HTTP status ${response.status}`);
      const features = featuresIn(await response.json());
      if (this.#deferred !== edits) return;
      this.setData(features);
    } catch (cause) {
      if (this.#deferred !== edits) return;
      const error = new Error(`cannot load ${url}: ${/** @type {Error} */ (cause).message}`, { cause });
      this.notices.push(['error', { error }]);
      this.#deferred = undefined;
    }
    for (const edit of edits) edit();
    this.#changed([]);
  }
}
