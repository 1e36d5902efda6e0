// A layer's worker. It holds the map, and answers the calls of messages.ts one at a time.
import { Scene } from './scene.js';

const scene = new Scene();

self.onmessage = ({ data }) => {
  try {
    const result = scene[/** @type {keyof import('./messages.js').Calls} */ (data.name)](data.argument);
    const transfer = Object.values(result ?? {}).flatMap((part) => (ArrayBuffer.isView(part) ? [part.buffer] : []));
    self.postMessage({ result }, { transfer });
  } catch (error) {
    self.postMessage({ error: /** @type {Error} */ (error).message });
  }
};
