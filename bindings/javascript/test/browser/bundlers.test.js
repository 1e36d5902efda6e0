// Bundles test/dependant/app, with no configuration, in the folder DEPENDANT, where the packed package is installed.
import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { launch } from '../../scripts/browser.js';
import { servePage } from '../../scripts/page.js';
import { open } from './driver.js';

const folder = process.env.DEPENDANT;
assert.ok(folder, 'DEPENDANT must name a copy of test/dependant in which gsq is installed');
const [root, require] = [join(folder, 'app'), createRequire(join(folder, 'package.json'))];

// Vite's server reloads the page to take in what only a worker imports, before or after the results are there. The
// wait outlasts a reload, and so does a string, where a handle to an array would not. To close a page during a reload
// can hang, so each check has a browser of its own, and closes that.
async function check(url) {
  const browser = await launch('chromium');
  try {
    const { page, problems } = await open(browser, url, { width: 400, height: 400 });
    const results = await page.waitForFunction(() => globalThis.results?.then(JSON.stringify));
    assert.deepEqual([JSON.parse(await results.jsonValue()), problems], [[2, 2, 2, 'custom'], []]);
  } finally {
    await browser.close();
  }
}

async function checkFolder(served, file = '') {
  const server = await servePage(served, 0);
  await check(server.url + file).finally(server.close);
}

for (const name of ['vite6', 'vite7', 'vite8']) {
  const vite = () => import(join(folder, 'node_modules', name, 'dist/node/index.js'));
  const options = { root, logLevel: 'error', cacheDir: join(folder, 'node_modules', `.${name}`) };

  test(`${name} builds it`, async () => {
    await (await vite()).build({ ...options, build: { outDir: join(folder, name) } });
    await checkFolder(join(folder, name));
  });

  test(`${name} serves it for development`, async () => {
    const server = await (await (await vite()).createServer({ ...options, server: { host: '127.0.0.1' } })).listen();
    await check(server.resolvedUrls.local[0]).finally(() => server.close());
  });
}

test('webpack builds it', async () => {
  const path = join(folder, 'webpack');
  const stats = await promisify(require('webpack'))({
    mode: 'production',
    entry: join(root, 'main.js'),
    output: { path },
  });
  assert.deepEqual(stats.compilation.errors, []);
  copyFileSync(join(root, 'index.html'), join(path, 'index.html'));
  await checkFolder(path);
});

test('esbuild builds it', async () => {
  const outdir = join(folder, 'esbuild');
  await build({ entryPoints: [join(root, '*.js')], outdir, bundle: true, format: 'esm' });
  copyFileSync(join(root, 'index.html'), join(outdir, 'index.html'));
  await checkFolder(outdir);
});

test('plain script tags load it', () => checkFolder(folder, 'script-tags.html'));
