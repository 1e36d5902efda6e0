// Writes dist/: the package as CommonJS, with its types, and as scripts for a plain script tag. Run it in the package's folder.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { replaceImports } from './replace-imports.js';

const SCRIPT = { bundle: true, minify: true, target: 'es2022' };

rmSync('dist', { recursive: true, force: true });

await build({ entryPoints: ['src/**/*.js'], outdir: 'dist/cjs', format: 'cjs', target: 'es2022' });
cpSync('types', 'dist/cjs', { recursive: true });
writeFileSync('dist/cjs/package.json', `${JSON.stringify({ type: 'commonjs', sideEffects: false })}\n`);

// Each script adds its names to the global `gsq`: a layer's under `gsq.maplibre` or `gsq.leaflet`.
const SCRIPTS = {
  gsq: "import * as maps from './index.js'; import Supercluster from './supercluster.js'; const names = { ...maps, Supercluster };",
  'gsq-maplibre': "import * as maplibre from './maplibre.js'; const names = { maplibre };",
  'gsq-leaflet': "import * as leaflet from './leaflet.js'; const names = { leaflet };",
};

for (const [file, names] of Object.entries(SCRIPTS)) {
  await build({
    ...SCRIPT,
    stdin: { contents: `${names} Object.assign((globalThis.gsq ??= {}), names);`, resolveDir: 'src' },
    outfile: `dist/${file}.js`,
    plugins: [replaceImports(/^leaflet$/, 'module.exports = globalThis.L;')],
  });
}

// For pages whose content security policy allows no worker from a blob.
await build({
  ...SCRIPT,
  entryPoints: ['src/layer/worker.js'],
  outfile: 'dist/layer-worker.js',
  plugins: [
    replaceImports(/generated\/wasm\.js$/, `export const text = '${readFileSync('src/gsq-layer.wasm', 'hex')}';`),
  ],
});
