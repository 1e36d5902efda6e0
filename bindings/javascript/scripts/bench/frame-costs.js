// Adds up the time that a layer takes on the main thread in each frame. The layer is entered in three ways: by its
// map's events, by its worker's messages, and by the frames that it asks for. All three are wrapped from outside.

let spent = 0;
let inLayer = false;

/**
 * @param {(...given: any[]) => any} work
 * @returns {(...given: any[]) => any}
 */
function counted(work) {
  return (...given) => {
    if (inLayer) return work(...given);
    const started = performance.now();
    inLayer = true;
    const result = work(...given);
    inLayer = false;
    spent += performance.now() - started;
    return result;
  };
}

const requestFrame = requestAnimationFrame;
globalThis.requestAnimationFrame = (callback) => requestFrame(inLayer ? counted(callback) : callback);

globalThis.Worker = class extends Worker {
  /**
   * @param {string | URL} url
   * @param {WorkerOptions} [options]
   */
  constructor(url, options) {
    super(url, options);
    if (options?.name !== 'gsq') return;
    // The layer reads an answer in a promise's reaction. That runs after its own listener, and before the next.
    let started = 0;
    this.addEventListener('message', () => ([started, inLayer] = [performance.now(), true]));
    queueMicrotask(() =>
      this.addEventListener('message', () => ([spent, inLayer] = [spent + performance.now() - started, false])),
    );
  }
};

/**
 * Wraps the listeners that `add` gives a MapLibre or Leaflet map.
 * @template T
 * @param {any} map
 * @param {() => T} add
 */
export function watch(map, add) {
  const on = map.on.bind(map);
  map.on = (/** @type {string | object} */ type, /** @type {any} */ listener) => {
    const listeners = typeof type === 'string' ? [[type, listener]] : Object.entries(type);
    for (const [name, each] of listeners) on(name, counted(each));
    return map;
  };
  const result = add();
  delete map.on;
  return result;
}

/**
 * The layer's milliseconds in each frame of a movement.
 * @param {() => Promise<unknown>} move
 */
export async function frameCosts(move) {
  const costs = [];
  let moving = true;
  move().then(() => (moving = false));
  for (spent = 0; moving; spent = 0) {
    await new Promise((resolve) => requestFrame(resolve));
    costs.push(spent);
  }
  return costs;
}
