// Compiles WebAssembly.
//
// Its bytes are part of the JavaScript, and compiling is synchronous. So a bundler has no file to find and no top-level
// await to support, and the package can be `require`d.
import { GsqError } from './error.js';

/**
 * The WebAssembly is embedded in hexadecimal, which compresses to a seventh less than base64.
 * @param {string} hex in lower case
 */
function decode(hex) {
  const bytes = new Uint8Array(hex.length / 2);
  const digit = (/** @type {number} */ code) => (code & 15) + 9 * (code >> 6);
  for (let at = 0; at < bytes.length; at++) {
    bytes[at] = 16 * digit(hex.charCodeAt(2 * at)) + digit(hex.charCodeAt(2 * at + 1));
  }
  return bytes;
}

/**
 * Why the module did not compile. Browsers throw the same kind of error for each of these.
 * @param {string} hex
 */
function causeOfFailure(hex) {
  if (typeof WebAssembly === 'undefined') return 'WebAssembly is missing or turned off here';
  if (!WebAssembly.validate(decode(hex))) return 'it needs WebAssembly with SIMD, which this browser or runtime lacks';
  return "compiling WebAssembly was refused; a content security policy needs 'wasm-unsafe-eval' in script-src";
}

/** @param {string} hex */
export function compile(hex) {
  try {
    return new WebAssembly.Module(decode(hex));
  } catch (cause) {
    throw Object.assign(new GsqError('LOAD_FAILED', `gsq cannot load: ${causeOfFailure(hex)} (${cause})`), {
      cause,
    });
  }
}
