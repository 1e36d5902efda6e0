// Keeps a layer's markers up to date: sends the worker the changes and the view, and reads its answers.
//
// Only one question is ever on its way. Whatever changes meanwhile goes into the next, so a slow worker falls behind
// by one answer and no more.
import { arraysOf } from './columns.js';
import { mapOptions, shapeOf } from './options.js';
import { readTargets } from './targets.js';
import { WorkerClient } from './worker-client.js';

/** @import { Answer, Calls, Question, View } from './messages.js' */
/** @import { Store } from './store.js' */
/** @import { Target } from './targets.js' */

/**
 * What an answer follows: another view of the same data, edits, or a clustering of the whole table.
 * @typedef {'view' | 'edits' | 'table'} Occasion
 * @typedef {object} Listener
 * @property {(targets: Target[], answer: Answer, occasion: Occasion, view: View) => void} answered
 * @property {(error: Error) => void} failed
 * @property {() => void} wantsView asks for a call of `ask`
 */

export class Feed {
  #store;
  #tileSize;
  #listener;
  #worker;
  /** Of the last question, and empty before the first. @type {{ view?: string, terrain?: Question['terrain'], wraps?: boolean }} */
  #last = {};
  /** The rows of the last answer's clusters, by key. @type {Map<number, Uint32Array | undefined>} */
  #rows = new Map();
  #waiting = false;
  #changing = false;
  /** After a failure nothing is asked until the data changes, as each frame would fail again. */
  #failed = false;
  #ended = false;
  /** The callers of `caughtUp` that wait for the next question to be asked. @type {(() => void)[]} */
  #behind = [];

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
   * @param {Question['terrain']} terrain
   */
  ask(view, terrain) {
    const { table, options, fetching } = this.#store;
    if (this.#waiting || this.#ended || (fetching && !this.#last.view)) return;
    const [last, text, { wraps }] = [this.#last, JSON.stringify(view), view.pose];
    const callers = fetching ? [] : this.#behind.splice(0);
    // Clusters reach across the antimeridian only where the world goes on there.
    if (wraps !== last.wraps) table.sendAll();
    const isSameView = text === last.view && terrain === last.terrain;
    if (!table.changed && (this.#failed || isSameView)) return callers.forEach((resume) => resume());
    if (this.#failed) table.sendAll();
    const { changes, settled } = table.changed ? table.takeChanges() : {};
    const columns = changes && ('all' in changes ? changes.all : changes.values);
    const ground = table.plane ? { planar: true } : { tileSize: this.#tileSize, wrap: wraps };
    const question = { changes, view, terrain, options: { ...mapOptions(options), ...ground } };
    this.#last = { view: text, terrain, wraps };
    [this.#waiting, this.#changing, this.#failed] = [true, !!changes, false];
    this.#worker
      .call('answer', question, columns && arraysOf(columns).map(({ buffer }) => buffer))
      .then(
        (answer) => {
          const rowsOf = (/** @type {number} */ key) => answer.rows.get(key) ?? this.#rows.get(key);
          const targets = readTargets(answer.records, table, { shape: shapeOf(options), split: view.split, rowsOf });
          this.#rows = new Map(targets.map(({ marker, rows }) => [marker.key, rows]));
          settled?.();
          this.#waiting = this.#changing = false;
          if (!this.#ended)
            this.#listener.answered(targets, answer, changes ? ('all' in changes ? 'table' : 'edits') : 'view', view);
        },
        (error) => {
          [this.#waiting, this.#changing, this.#failed] = [false, false, true];
          if (!this.#ended) this.#listener.failed(error);
        },
      )
      .finally(() => {
        for (const resume of callers) resume();
        if (this.#behind.length > 0) this.#listener.wantsView();
      });
  }

  /** Waits until the markers show every change and move so far. Later ones do not hold it up, as those may never stop. */
  async caughtUp() {
    while (this.#store.fetching && !this.#ended) await this.#store.fetched;
    if (this.#ended) return;
    await new Promise((resolve) => {
      this.#behind.push(() => resolve(undefined));
      this.#listener.wantsView();
    });
  }

  /**
   * Another call of the worker. It gives null if that has failed or ended, which has been reported.
   * @template {'locate' | 'bounds'} Name
   * @param {Name} name
   * @param {Parameters<Calls[Name]>[0]} [argument]
   */
  async call(name, argument) {
    return this.#failed ? null : this.#worker.call(name, argument).catch(() => null);
  }

  end() {
    this.#ended = true;
    this.#worker.end();
    for (const resume of this.#behind.splice(0)) resume();
  }
}
