// Calls into a layer's worker.
import { startWorker } from '../start-worker.js';

/** @import { Calls } from './messages.js' */

const NOT_STARTED =
  "its script did not load. A content security policy needs 'worker-src blob:', or else the option workerUrl";

export class WorkerClient {
  /** @type {Worker | undefined} */
  #worker;
  /** The worker answers in the order of the calls. @type {{ resolve: (result: any) => void, reject: (error: Error) => void }[]} */
  #waiting = [];
  /** @type {Error | undefined} */
  #failure;

  /** @param {string | URL} [url] */
  constructor(url) {
    try {
      this.#worker = url ? new Worker(url) : startWorker();
    } catch (cause) {
      this.#fail(/** @type {Error} */ (cause).message);
      return;
    }
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#fail(event.message || NOT_STARTED);
    };
    this.#worker.onmessage = ({ data }) => {
      const call = this.#waiting.shift();
      if ('error' in data) call?.reject(new Error(data.error));
      else call?.resolve(data.result);
    };
  }

  /**
   * @template {keyof Calls} Name
   * @param {Name} name
   * @param {Parameters<Calls[Name]>[0]} [argument]
   * @param {Transferable[]} [transfer]
   * @returns {Promise<ReturnType<Calls[Name]>>}
   */
  call(name, argument, transfer = []) {
    return new Promise((resolve, reject) => {
      if (this.#failure) throw this.#failure;
      this.#worker?.postMessage({ name, argument }, transfer);
      this.#waiting.push({ resolve, reject });
    });
  }

  /** Ends the worker, and with it all of its memory. */
  end(reason = new Error('the layer has been removed from its map')) {
    this.#worker?.terminate();
    this.#failure ??= reason;
    for (const call of this.#waiting.splice(0)) call.reject(this.#failure);
  }

  /** @param {string} reason */
  #fail(reason) {
    this.end(new Error(`the worker of gsq's layer failed: ${reason}`));
  }
}
