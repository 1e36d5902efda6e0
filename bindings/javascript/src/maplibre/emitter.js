// `on`, `once` and `off` as MapLibre's objects have them. Its own class is not imported, so that the layer works with
// whichever copy of MapLibre a page has, be that a module or a global.

/** @typedef {(event: any) => void} Listener */

export class Emitter {
  /** @type {Record<string, { listener: Listener, once: boolean }[]>} */
  _listeners = Object.create(null);

  /**
   * @param {string} type
   * @param {Listener} listener
   */
  on(type, listener) {
    (this._listeners[type] ??= []).push({ listener, once: false });
    return { unsubscribe: () => void this.off(type, listener) };
  }

  /**
   * @param {string} type
   * @param {Listener} [listener] without one, it returns a promise of the event
   * @returns {this | Promise<unknown>}
   */
  once(type, listener) {
    if (!listener) return new Promise((resolve) => this.once(type, resolve));
    (this._listeners[type] ??= []).push({ listener, once: true });
    return this;
  }

  /**
   * @param {string} type
   * @param {Listener} listener
   */
  off(type, listener) {
    this._listeners[type] = this._listeners[type]?.filter((entry) => entry.listener !== listener);
    return this;
  }

  /** @param {string} type */
  listens(type) {
    return this._listeners[type]?.length > 0;
  }

  /**
   * @param {string} type
   * @param {object} properties
   */
  fire(type, properties) {
    const entries = this._listeners[type] ?? [];
    this._listeners[type] = entries.filter(({ once }) => !once);
    for (const { listener } of entries) listener.call(this, { ...properties, type, target: this });
    return this;
  }
}
