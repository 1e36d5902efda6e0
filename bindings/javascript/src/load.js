// Compiles the WebAssembly once, when it is first needed.
//
// Its bytes are part of the JavaScript, and compiling is synchronous. So a bundler has no file to find and no top-level
// await to support, and the package can be `require`d.
import { GsqError } from './error.js';
import { text as base64 } from './generated/wasm.js';

/** @type {WebAssembly.Module | undefined} */
let compiled;

function decode() {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** Why the module did not compile. Browsers throw the same kind of error for each of these. */
function causeOfFailure() {
  if (typeof WebAssembly === 'undefined') return 'WebAssembly is missing or turned off here';
  if (!WebAssembly.validate(decode())) return 'it needs WebAssembly with SIMD, which this browser or runtime lacks';
  return "compiling WebAssembly was refused; a content security policy needs 'wasm-unsafe-eval' in script-src";
}

export function compiledModule() {
  try {
    return (compiled ??= new WebAssembly.Module(decode()));
  } catch (cause) {
    throw Object.assign(new GsqError('LOAD_FAILED', `gsq cannot load: ${causeOfFailure()} (${cause})`), { cause });
  }
}
