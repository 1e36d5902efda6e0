// Uses the page as a person would, in one browser, so the tests run in order.
/* global panes */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, afterEach, test } from 'node:test';
import { ClusterMap } from 'gsq';
import { SIZE } from '../page/view.js';
import { openPage, rest } from './browser.js';
import { close as near, columns, places, point } from './data.js';

const { page, problems, close } = await openPage({ viewport: { width: 1100, height: 720 } }, '#3/48/12');
after(close);
afterEach(() => assert.deepEqual(problems.splice(0), []));

const text = (selector) => page.textContent(selector);
const zoom = () => page.evaluate(() => panes[0].map.getZoom());
const drawn = (pane = 0) => page.evaluate((index) => panes[index].drawn, pane);
const total = (markers) => markers.reduce((sum, { count }) => sum + count, 0);

async function shoot(name) {
  await rest(page);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

async function choose(label) {
  await page.locator('#controls').getByText(label, { exact: true }).click();
  await rest(page);
}

async function jumpTo(center, zoom) {
  await page.evaluate((view) => void panes[0].map.jumpTo(view), { center, zoom });
  await rest(page);
}

async function click({ left, top }, pane = '#first') {
  await page.click(pane, { position: { x: left, y: top } });
}

/** Clicks, and waits for the zoom that follows to end. */
async function clickToZoom(marker, pane) {
  const before = await zoom();
  await click(marker, pane);
  await page.waitForFunction((start) => panes[0].map.getZoom() > start, before);
  await rest(page);
}

function overlapping(markers, length = Math.hypot) {
  const overlap = (a, b) =>
    a !== b && length(Math.abs(a.left - b.left), Math.abs(a.top - b.top)) < (a.size + b.size) / 2;
  return markers.filter((a) => markers.some((b) => overlap(a, b))).length;
}

const central = (markers) => markers.filter(({ left, top }) => left > 60 && left < 320 && top > 100 && top < 650);

async function drop(name, content) {
  const dataTransfer = await page.evaluateHandle(
    ([name, content]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([content], name));
      return transfer;
    },
    [name, typeof content === 'string' ? content : JSON.stringify(content)],
  );
  await page.dispatchEvent('main', 'drop', { dataTransfer });
  await page.locator('#message', { hasText: name }).waitFor();
  await rest(page);
  return text('#message');
}

test('it shows the places over the countries', async () => {
  await shoot('start');
  assert.equal(await text('#kept'), '33,961 places');
  assert.ok((await drawn()).length > 50);
  assert.ok(await page.evaluate(() => panes[0].map.queryRenderedFeatures({ layers: ['land'] }).length > 20));
});

test('zooming splits and merges markers, which never overlap at rest', async () => {
  await page.mouse.move(700, 350);
  for (const turn of [-300, -170, 420]) {
    const [start, ids] = [await zoom(), (await drawn()).map(({ id }) => id)];
    await page.mouse.wheel(0, turn);
    await page.waitForFunction((start) => panes[0].map.getZoom() !== start, start);
    await rest(page);
    const markers = await drawn();
    assert.ok(markers.some(({ id }) => !ids.includes(id)));
    assert.deepEqual([overlapping(markers), await text('#gsq-overlaps')], [0, '0']);
  }
});

test('markers glide out of the cluster that splits, and back into it', async () => {
  await jumpTo([12, 48], 3);
  for (const next of [3.6, 3]) {
    const frames = await page.evaluate(async (zoom) => {
      const seen = [];
      panes[0].map.jumpTo({ zoom });
      do {
        await new Promise(requestAnimationFrame);
        seen.push(panes[0].drawn.reduce((sum, { size }) => sum + size, 0));
      } while (document.body.dataset.state !== 'rest');
      return seen;
    }, next);
    assert.ok(new Set(frames).size > 5, String(frames));
  }
});

test('a click zooms to where the cluster has split', async () => {
  const [marker] = central(await drawn()).sort((a, b) => b.count - a.count);
  const map = ClusterMap.build(columns, { shape: 'circle', size: { ...SIZE, padding: 2 } });
  await clickToZoom(marker);
  near(await zoom(), map.lifetime(marker.id).splits + 0.5);
  const ids = (await drawn()).map(({ id }) => id);
  assert.ok(map.descendants(marker.id, await zoom()).every(({ id }) => id !== marker.id && ids.includes(id)));
});

test("the switch shows supercluster, with each one's overlaps", async () => {
  await jumpTo([12, 48], 3);
  for (const [shape, length] of [
    ['squares', Math.max],
    ['circles', Math.hypot],
  ]) {
    await choose(shape);
    await choose('supercluster');
    const overlaps = overlapping(await drawn(), length);
    assert.ok(overlaps > 0);
    assert.match(await text('#first h2'), new RegExp(`^supercluster${overlaps} of`));
    assert.deepEqual([await text('#supercluster-overlaps'), await text('#gsq-overlaps')], [String(overlaps), '0']);
    await choose('both');
    await shoot(`both-${shape}`);
    assert.equal(overlapping(await drawn(0), length), 0);
    assert.equal(await text('#supercluster-overlaps'), String(overlapping(await drawn(1), length)));
  }
  await clickToZoom(
    central(await drawn(1)).find(({ count }) => count > 50),
    '#second',
  );
  assert.deepEqual(await page.evaluate(() => panes.map(({ map }) => map.getZoom())), [4, 4]);
  await choose('gsq');
});

test('the filters recluster in a worker, and show how long that took', async () => {
  await page.selectOption('#country', { label: 'Japan' });
  await rest(page);
  const japanese = places.filter(({ country }) => country === 'JP');
  assert.equal(total(await drawn()), japanese.length);
  await page.focus('#population');
  for (let step = 0; step < 3; step++) await page.keyboard.press('PageUp');
  await shoot('filtered');
  const least = Number((await text('#least')).replace(/\D/g, ''));
  const left = japanese.filter(({ population }) => population >= least).length;
  assert.ok(left > 10 && left < japanese.length / 2);
  assert.deepEqual([total(await drawn()), await text('#kept')], [left, `${left} of 33,961 places`]);
  assert.match(await text('#gsq-time'), /^[\d,.]+ ms$/);
  assert.ok(page.workers().some((worker) => worker.url().endsWith('gsq-worker.js')));
  await page.keyboard.press('End');
  await rest(page);
  assert.deepEqual(await drawn(), []);
});

test('a dropped file is shown, and a cluster that never splits lists its rows as text', async () => {
  const names = ['<img src=x onerror=alert(1)>', 'Bakery & café', 'Library'];
  const features = [
    ...names.map((name) => point([179.9, -16.8], { name })),
    {
      type: 'Feature',
      properties: null,
      geometry: {
        type: 'MultiPoint',
        coordinates: [
          [-179.8, -16.5],
          [178.4, -18.1],
        ],
      },
    },
    {
      type: 'Feature',
      properties: null,
      geometry: {
        type: 'LineString',
        coordinates: [
          [0, 0],
          [1, 1],
        ],
      },
    },
  ];
  assert.equal(
    await drop('fiji.geojson', { type: 'FeatureCollection', features }),
    'fiji.geojson: 5 points. Left out: 1 feature of another kind.',
  );
  const markers = await drawn();
  assert.deepEqual(markers.map(({ count }) => count).sort(), [1, 1, 3]);
  await click(markers.find(({ count }) => count === 3));
  await page.waitForSelector('.rows');
  assert.deepEqual((await page.locator('.rows li').allTextContents()).sort(), names);
  await shoot('dropped');
});

test('a bad file gets a message, and the map stays', async () => {
  for (const [name, content, reason] of [
    ['empty.json', '', /not JSON/],
    ['table.csv', 'lon,lat\n1,2', /not JSON/],
    ['other.json', { a: 1 }, /not a GeoJSON/],
    ['none.json', { type: 'FeatureCollection', features: [] }, /no points/],
    ['null.json', { type: 'FeatureCollection', features: [point([0, 0]), null] }, /feature 2 has no GeoJSON geometry/],
    ['text.json', point(['a', 0]), /feature 1 has a position that is not two numbers/],
    ['<b>metres.json', point([530_000, 180_000]), /feature 1 lies at 530000, 180000/],
  ]) {
    assert.match(await drop(name, content), reason);
    assert.equal(total(await drawn()), 5);
  }
  await shoot('refused');
});
