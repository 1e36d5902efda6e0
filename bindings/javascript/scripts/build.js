// Writes the modules that src/ imports and git does not hold: both WebAssembly modules and the layers' worker, each as a text.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { replaceImports } from './replace-imports.js';
import './write-abi.js';

/** @param {string} path */
const source = (path) => fileURLToPath(new URL(`../src/${path}`, import.meta.url));

/**
 * @param {string} name
 * @param {string} text
 */
function writeText(name, text) {
  const lines = [
    '// Written by scripts/build.js.',
    '/** @type {string} */',
    `export const text = ${JSON.stringify(text)};`,
  ];
  writeFileSync(source(`generated/${name}.js`), `${lines.join('\n')}\n`);
}

async function bundleWorker() {
  const { outputFiles } = await build({
    entryPoints: [source('layer/worker.js')],
    plugins: [replaceImports(/generated\/wasm\.js$/, 'export const text = GSQ_WASM;')],
    bundle: true,
    minify: true,
    target: 'es2022',
    write: false,
  });
  return outputFiles[0].text;
}

mkdirSync(source('generated'), { recursive: true });
writeText('wasm', readFileSync(source('gsq.wasm'), 'hex'));
writeText('layer-wasm', readFileSync(source('gsq-layer.wasm'), 'hex'));
writeText('worker', await bundleWorker());
