// The layers' WebAssembly on the main thread, where it only judges options. The clustering is the worker's.
import * as given from '../arguments.js';
import { text as hex } from '../generated/layer-wasm.js';
import { Instance } from '../instance.js';
import { compile } from '../load.js';

/** @type {Instance | undefined} */
let instance;

/**
 * An empty live map gets the library's verdict now, and not later from the worker.
 * @param {import('../types.js').MapOptions} options
 */
export function checkMapOptions(options) {
  const wasm = (instance ??= new Instance(compile(hex)));
  wasm.scoped(() => {
    const live = wasm.temporary(4);
    wasm.check(wasm.c.gsq_live_create(given.mapOptions(wasm, options), 0, live, 0));
    wasm.c.gsq_live_destroy(wasm.u32(live));
  });
}
