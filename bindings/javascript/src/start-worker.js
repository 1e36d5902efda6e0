// Starts the layers' worker from a text, so that no bundler has to find or build it.
import { text as hex } from './generated/layer-wasm.js';
import { text as source } from './generated/worker.js';

/** One URL serves every worker. It is never revoked, as Safari fetches it only after `new Worker` returns. */
let url = '';

/** Runs layer/worker.js. Messages may be posted at once. */
export function startWorker() {
  // The worker's text names the WebAssembly and does not hold it, so that a bundle has one copy.
  url ||= URL.createObjectURL(new Blob([`const GSQ_WASM = '${hex}';\n`, source], { type: 'text/javascript' }));
  return new Worker(url, { name: 'gsq' });
}
