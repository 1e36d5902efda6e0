// Keeps a layer's markers up to date: sends the worker the changes and the view, and reads its answers.
//
// Only one question is ever on its way. Whatever changes meanwhile goes into the next, so a slow worker falls behind
// by one answer and no more.
import { arraysOf } from './columns.js';
import { mapOptions, shapeOf } from './options.js';
import { readTargets } from './targets.js';
import { WorkerClient } from './worker-client.js';

/** @import { Answer, View } from './messages.js' */
/** @import { Store } from './store.js' */
/** @import { Table } from './table.js' */
/** @import { Target } from './targets.js' */

/**
 * @typedef {object} Listener
 * @property {(targets: Target[], answer: Answer, isNewTable: boolean) => void} answered
 * @property {(error: Error) => void} failed
 */

export class Feed {
  #store;
  #tileSize;
  #listener;
  #worker;
  /** The table that the worker has, and the one that the last answer was about. @type {Table | undefined} */
  #sent;
  /** @type {Table | undefined} */
  #answered;
  #lastView = '';
  #waiting = false;
  #changing = false;
  /** After a failure nothing is asked until the data changes, as each frame would fail again. */
  #failed = false;
  #ended = false;
  /** Calls that wait until the worker has every change. @type {(() => void)[]} */
  #whenLoaded = [];

  /**
   * @param {Store} store
   * @param {number} tileSize
   * @param {Listener} listener
   */
  constructor(store, tileSize, listener) {
    this.#store = store;
    this.#tileSize = tileSize;
    this.#listener = listener;
    this.#worker = new WorkerClient(store.options.workerUrl);
    store.table.sendAll();
  }

  /** Whether an answer is on its way. */
  get waiting() {
    return this.#waiting;
  }

  /** Whether every change has been clustered. */
  get loaded() {
    return !this.#store.fetching && !this.#store.table.changed && !this.#changing && !this.#failed;
  }

  /**
   * Asks for the markers, unless they would be the same or an answer is on its way.
   * @param {View} view
   */
  ask(view) {
    const { table, options, fetching } = this.#store;
    const text = JSON.stringify(view);
    if (this.#waiting || this.#ended || (fetching && !this.#sent)) return;
    if (!table.changed && (this.#failed || text === this.#lastView)) return this.#release();
    if (this.#failed) table.sendAll();
    const { changes, settled } = table.changed ? table.takeChanges() : {};
    const columns = changes && ('all' in changes ? changes.all : changes.values);
    const question = { changes, view, options: { ...mapOptions(options), tileSize: this.#tileSize } };
    [this.#sent, this.#lastView, this.#waiting, this.#changing, this.#failed] = [table, text, true, !!changes, false];
    this.#worker.call('answer', question, columns && arraysOf(columns).map(({ buffer }) => buffer)).then(
      (answer) => {
        const targets = readTargets(answer.records, table, shapeOf(options));
        const isNewTable = table !== this.#answered;
        settled?.();
        [this.#answered, this.#waiting, this.#changing] = [table, false, false];
        if (!this.#ended) this.#listener.answered(targets, answer, isNewTable);
        this.#release();
      },
      (error) => {
        [this.#waiting, this.#changing, this.#failed] = [false, false, true];
        if (!this.#ended) this.#listener.failed(error);
        this.#release();
      },
    );
  }

  /**
   * @param {number} key
   * @param {number} limit
   * @param {number} offset
   */
  async leaves(key, limit, offset) {
    const table = this.#answered;
    if (!table || table !== this.#sent || this.#ended) return [];
    const rows = await this.#worker.call('rows', { key, limit, offset });
    return Array.from(rows, (row) => table.featureAt(row));
  }

  /** The box around the points once all changes so far are clustered; null if there is none. */
  async bounds() {
    if (!this.loaded && !this.#failed) await new Promise((resolve) => this.#whenLoaded.push(() => resolve(undefined)));
    return this.#ended || this.#failed ? null : this.#worker.call('bounds').catch(() => null);
  }

  end() {
    this.#ended = true;
    this.#worker.end();
    this.#release();
  }

  #release() {
    if (this.loaded || this.#failed || this.#ended) for (const resume of this.#whenLoaded.splice(0)) resume();
  }
}
