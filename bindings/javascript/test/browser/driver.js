// What the browser tests have in common. BROWSERS names those to run in: by default Chromium and Firefox.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';
import { servePage } from '../../scripts/page.js';
import { PIXEL, point } from '../data.js';

export const BROWSERS = (process.env.BROWSERS || 'chromium,firefox').split(',');

/** Serves a new folder, which `fill` writes, until the tests end. */
export async function serve(fill) {
  const folder = mkdtempSync(join(tmpdir(), 'gsq-'));
  await fill(folder);
  const server = await servePage(folder, 0);
  after(async () => {
    await server.close();
    rmSync(folder, { recursive: true });
  });
  return { folder, url: server.url };
}

/** `problems` gathers script errors, and any request that leaves the server. */
export async function open(browser, url, viewport) {
  const [page, problems] = [await browser.newPage(), []];
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => {
    if (/^http/.test(request.url()) && !request.url().startsWith(new URL(url).origin)) problems.push(request.url());
  });
  await page.setViewport(viewport);
  await page.goto(url);
  return { page, problems };
}

export async function screenshot(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (!folder) return;
  mkdirSync(folder, { recursive: true });
  await page.screenshot({ path: join(folder, `${name}.png`) });
}

/** How many markers overlap another. */
export function overlaps(markers) {
  const overlap = (a, b) => {
    const [u, v] = [(2 * Math.abs(a.x - b.x)) / (a.width + b.width), (2 * Math.abs(a.y - b.y)) / (a.height + b.height)];
    return a !== b && (a.shape === 'circle' ? Math.hypot(u, v) : Math.max(u, v)) < 1;
  };
  return markers.filter((a) => markers.some((b) => overlap(a, b))).length;
}

export const total = (markers) => markers.reduce((sum, { count }) => sum + count, 0);

/** The markers' counts, from left to right. */
export const counts = (markers) => markers.toSorted((a, b) => a.x - b.x).map(({ count }) => count);

/** Features on the equator, so many pixels east at zoom 10. */
export const inRow = (...pixels) =>
  pixels.map((pixel, id) => ({ ...point([pixel * PIXEL, 0], { name: `P${id}` }), id }));

/** Where a marker that splits from another is drawn in each frame. It runs in the page. */
export async function glide(features) {
  const seen = new Set();
  const draw = (context, { feature }) => feature.id === 1 && seen.add(Math.round(context.getTransform().e));
  await show(features, { size: 100, draw }, [0, 0], 9);
  host.jump([0, 0], 10);
  await rest();
  return [...seen];
}
