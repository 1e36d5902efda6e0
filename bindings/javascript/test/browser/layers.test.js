// Both layers, on the real MapLibre and Leaflet. The tests are in layers/, and harness.js is their page.
//
// Chromium runs them on every version of each host, and Firefox on the current ones. HOSTS names fewer.
import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { launch } from '../../scripts/browser.js';
import { places, point } from '../data.js';
import { examplesIn } from '../manual.js';
import { BROWSERS, glide, inRow, open, serve, total } from './driver.js';
import { drawing } from './layers/drawing.js';
import { editing } from './layers/editing.js';
import { finding } from './layers/finding.js';
import { leaflet } from './layers/leaflet.js';
import { manual } from './layers/manual.js';
import { maplibre } from './layers/maplibre.js';
import { pointing } from './layers/pointing.js';
import { VIEWPORT, visitorOf } from './visitor.js';

const source = (path) => fileURLToPath(new URL(path, import.meta.url));

/** The packages that stand in for the current versions, on each site. */
const [current, next, oldest] = await Promise.all(
  [
    {},
    { 'maplibre-gl': 'maplibre5', leaflet: 'leaflet2' },
    { 'maplibre-gl': 'maplibre4', react: 'react18', 'react-dom': 'react-dom18' },
  ].map((alias) => serve((folder) => buildSite(folder, alias))),
);
const SITES = { maplibre6: current, leaflet1: current, maplibre5: next, leaflet2: next, maplibre4: oldest };

async function buildSite(folder, alias) {
  const write = (file, text) => writeFileSync(join(folder, file), text) ?? join(folder, file);
  const examples = examplesIn('layers.md');
  const entryPoints = [
    source('harness.js'),
    source('react.js'),
    ...examples.map((code, at) => write(`example-${at}.jsx`, code)),
  ];
  await build({
    ...{ entryPoints, outdir: folder, entryNames: '[name]', bundle: true, splitting: true, format: 'esm' },
    ...{ jsx: 'automatic', loader: { '.png': 'dataurl', '.svg': 'dataurl' }, logLevel: 'error' },
    absWorkingDir: source('../..'),
    nodePaths: [source('../../node_modules')],
    alias: {
      ...alias,
      ...Object.fromEntries(['maplibre', 'leaflet', 'react'].map((name) => [`gsq/${name}`, `./src/${name}.js`])),
    },
  });
  copyFileSync(source('../../dist/layer-worker.js'), join(folder, 'layer-worker.js'));
  copyFileSync(
    source('../../node_modules/maplibre-gl/dist/maplibre-gl-worker.mjs'),
    join(folder, 'maplibre-gl-worker.mjs'),
  );
  const features = places.map(({ lon, lat, ...properties }, id) => ({ ...point([lon, lat], properties), id }));
  write('places.json', JSON.stringify(features));
  write('towns.json', JSON.stringify(features.filter(({ id }) => id % 4 === 0)));
  write('examples.json', JSON.stringify(examples));
  const head = '<!doctype html><link rel="icon" href="data:,"><link rel="stylesheet" href="harness.css">';
  const page = (more) => `${head}${more}<script type="module" src="harness.js"></script>`;
  write('index.html', page(''));
  write('strict.html', page(`<meta http-equiv="Content-Security-Policy" content="worker-src 'self'">`));
}

for (const name of BROWSERS) {
  describe(name, () => {
    let browser;
    before(async () => (browser = await launch(name)));
    after(() => browser?.close());

    const all = Object.keys(SITES).filter((host) => name === 'chromium' || SITES[host] === current);
    for (const hostName of process.env.HOSTS?.split(',') ?? all) {
      describe(hostName, () => {
        const [visitor, kind] = [visitorOf(name, hostName), hostName.slice(0, -1)];
        before(async () => {
          Object.assign(visitor, await open(browser, `${SITES[hostName].url}?${kind}`, VIEWPORT));
          await visitor.run(() => useHost());
        });
        afterEach(async () => {
          await visitor.page.mouse.move(0, 0);
          await visitor.run(() => host.isPlain || useHost());
          assert.deepEqual(visitor.problems.splice(0), []);
        });
        after(() => visitor.page?.close());
        for (const suite of [drawing, editing, pointing, finding, { maplibre, leaflet }[kind], manual]) suite(visitor);
      });
    }

    test('a policy that forbids the worker is named, and workerUrl meets it', async () => {
      const { page } = await open(browser, `${current.url}strict.html?leaflet`, VIEWPORT);
      const failure = await page.evaluate(async () => {
        await useHost();
        return new Promise((resolve) =>
          new host.Layer([]).addTo(host.map).on('error', ({ error }) => resolve(error.message)),
        );
      });
      assert.match(failure, /worker-src blob:/);
      assert.equal(total(await page.evaluate((data) => show(data, { workerUrl: 'layer-worker.js' }), inRow(0))), 1);
    });

    test('nothing glides under reduced motion', async () => {
      await browser.close();
      browser = await launch(name, { reducedMotion: true });
      const { page } = await open(browser, `${current.url}?leaflet`, VIEWPORT);
      await page.evaluate(() => useHost());
      assert.deepEqual(await page.evaluate(glide, inRow(0, 150)), [550]);
    });
  });
}
