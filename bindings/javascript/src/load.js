// Compiles WebAssembly.
//
// Its bytes are part of the JavaScript, and compiling is synchronous. So a bundler has no file to find and no top-level
// await to support, and the package can be `require`d.
import { GsqError } from './error.js';

/** @param {string} base64 */
function decode(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/**
 * Why the module did not compile. Browsers throw the same kind of error for each of these.
 * @param {string} base64
 */
function causeOfFailure(base64) {
  if (typeof WebAssembly === 'undefined') return 'WebAssembly is missing or turned off here';
  if (!WebAssembly.validate(decode(base64)))
    return 'it needs WebAssembly with SIMD, which this browser or runtime lacks';
  return "compiling WebAssembly was refused; a content security policy needs 'wasm-unsafe-eval' in script-src";
}

/** @param {string} base64 */
export function compile(base64) {
  try {
    return new WebAssembly.Module(decode(base64));
  } catch (cause) {
    throw Object.assign(new GsqError('LOAD_FAILED', `gsq cannot load: ${causeOfFailure(base64)} (${cause})`), {
      cause,
    });
  }
}
