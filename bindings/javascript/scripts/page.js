// Builds the page into a folder that any static server can host, and serves that to this computer alone.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, context } from 'esbuild';
import { outlines } from './outlines.js';

const HOST = '127.0.0.1';

/** @param {string} path from the package's folder */
const source = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** @param {string} folder */
export async function buildPage(folder) {
  mkdirSync(folder, { recursive: true });
  await build({
    entryPoints: ['main.js', 'supercluster-worker.js', 'style.css'].map((file) => source(`page/${file}`)),
    outdir: folder,
    bundle: true,
    format: 'esm',
  });
  const copied = ['page/index.html', '../../data/places.csv', 'node_modules/maplibre-gl/dist/maplibre-gl-worker.mjs'];
  for (const path of copied) copyFileSync(source(path), join(folder, basename(path)));
  writeFileSync(join(folder, 'countries.json'), JSON.stringify(outlines()));
}

/**
 * @param {string} folder
 * @param {number} [port] by default the first free one from 8000; 0 for any
 * @returns {Promise<{ url: string, close: () => Promise<void> }>}
 */
export async function servePage(folder, port) {
  const server = await context({});
  const listening = await server.serve({ servedir: folder, host: HOST, port });
  return { url: `http://${HOST}:${listening.port}/`, close: () => server.dispose() };
}
