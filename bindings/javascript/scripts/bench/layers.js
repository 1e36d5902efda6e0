// The section `layers` of `make bench`. Each run is a new page in Chromium, and layers-page.js does the timing.
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { launch } from '../browser.js';
import { servePage } from '../page.js';
import { duration, positions, rounds, times } from './inputs.js';

/** @typedef {Record<string, number>} Figures */

const PEERS = { MapLibre: '`cluster: true`', Leaflet: 'Leaflet.markercluster' };
const JOBS = ['first markers', 'the first filter', 'a later filter', 'the first moved point', 'a later moved point'];
const FRAMES = ['median', '99th percentile', 'longest'];

/** @param {string} path */
const source = (path) => fileURLToPath(new URL(path, import.meta.url));

/** @param {string} folder */
async function buildSite(folder) {
  await build({
    entryPoints: [source('layers-page.js')],
    outdir: folder,
    bundle: true,
    format: 'esm',
    loader: { '.png': 'dataurl' },
  });
  copyFileSync(
    source('../../node_modules/maplibre-gl/dist/maplibre-gl-worker.mjs'),
    join(folder, 'maplibre-gl-worker.mjs'),
  );
  const places = positions('places');
  writeFileSync(join(folder, 'places.json'), JSON.stringify(places));
  const head =
    '<!doctype html><link rel="stylesheet" href="layers-page.css"><script type="module" src="layers-page.js"></script>';
  writeFileSync(join(folder, 'index.html'), `${head}<div id="map" style="position: absolute; inset: 0"></div>`);
  return places.length;
}

/**
 * The least of each figure, for gsq and for its peer, which take turns.
 * @param {import('puppeteer-core').Browser} browser
 * @param {string} url
 * @param {(contender: string) => string} call what the page is to run
 */
async function race(browser, url, call) {
  /** @type {Record<string, Figures>} */
  const best = { gsq: {}, peer: {} };
  for (let round = 0; round < rounds; round++) {
    for (const [contender, least] of Object.entries(best)) {
      const page = await browser.newPage();
      await page.setViewport({ width: 1280, height: 720 });
      await page.goto(url);
      const figures = /** @type {Figures} */ (await page.evaluate(call(contender)));
      for (const [name, value] of Object.entries(figures)) least[name] = Math.min(least[name] ?? Infinity, value);
      await page.close();
    }
  }
  return best;
}

const folder = mkdtempSync(join(tmpdir(), 'gsq-'));
const count = await buildSite(folder);
const [server, browser] = [await servePage(folder, 0), await launch('chromium')];
try {
  const jobs = ['| map | job | gsq | peer | peer ÷ gsq |', '| --- | --- | ---: | ---: | ---: |'];
  const frames = [
    `| the layer's work in a frame | markers in view | ${FRAMES.join(' | ')} |`,
    '| --- | ---: | ---: | ---: | ---: |',
  ];
  for (const [host, name] of Object.entries(PEERS)) {
    const { gsq, peer } = await race(browser, server.url, (contender) => `measure('${host}', '${contender}')`);
    for (const job of JOBS) {
      jobs.push(
        `| ${host}, beside ${name} | ${job} | ${duration(gsq[job])} | ${duration(peer[job])} | ${times(peer[job] / gsq[job])} |`,
      );
    }
    frames.push(`| ${host} | ${gsq.markers} | ${FRAMES.map((figure) => duration(gsq[figure])).join(' | ')} |`);
  }
  const { gsq, peer } = await race(browser, server.url, (contender) => `pan('${contender}')`);
  const pans = `Frames dropped in four seconds' pan over 500 elements, on Leaflet: gsq ${gsq.dropped}, markercluster ${peer.dropped}.`;
  console.log(
    `${count.toLocaleString('en')} places, in ${await browser.version()}.\n\n${jobs.join('\n')}\n\n${frames.join('\n')}\n\n${pans}`,
  );
} finally {
  await Promise.all([browser.close(), server.close()]);
  rmSync(folder, { recursive: true });
}
