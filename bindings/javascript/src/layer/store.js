// A layer's options and features. They outlast its time on a map, so that it can be added again.
import { featuresIn, report } from './features.js';
import { COLUMN_OPTIONS, SIZE_OPTIONS, withChanges } from './options.js';
import { Table } from './table.js';

/** @import { ClusterOptions, FeatureId, Features, InvalidFeatures } from './types.js' */

export class Store {
  /** @type {ClusterOptions} */
  options;
  /** @type {Table} */
  table;
  /** Events that wait for the layer to be on a map, by when its listeners are there. @type {['invalid' | 'error', Record<string, unknown>][]} */
  notices = [];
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
    if (typeof data === 'string') return void this.#fetch(data);
    const features = featuresIn(data);
    this.#deferred = undefined;
    this.table = new Table(this.options);
    this.#changed(this.table.load(features));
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
    const differs = (/** @type {keyof ClusterOptions} */ name) => options[name] !== this.options[name];
    if (COLUMN_OPTIONS.some(differs)) {
      const features = this.table.features();
      [this.options, this.table] = [options, new Table(options)];
      return this.#changed(this.table.load(features));
    }
    // The same function may give other answers by now.
    if ('filter' in changes) this.table.setFilter(options.filter ?? undefined);
    if (SIZE_OPTIONS.some(differs)) this.table.sendAll();
    this.options = options;
    this.#changed([]);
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
