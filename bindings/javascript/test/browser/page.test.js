// Uses the page as a person would, so the tests of a browser run in order.
/* global gsq, supercluster */
import assert from 'node:assert/strict';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, describe, test } from 'node:test';
import { launch } from '../../scripts/browser.js';
import { buildPage } from '../../scripts/page.js';
import { close, places, point } from '../data.js';
import { BROWSERS, open, overlaps, screenshot, serve, total } from './driver.js';

const { folder, url } = await serve(async (folder) => {
  await buildPage(folder);
  const policy = `<head><meta http-equiv="Content-Security-Policy" content="script-src 'self' blob:">`;
  writeFileSync(
    join(folder, 'strict.html'),
    readFileSync(join(folder, 'index.html'), 'utf8').replace('<head>', policy),
  );
});
const collection = (features) => ({ type: 'FeatureCollection', features });

/** Runs in the page: the markers of both panes, once nothing moves, loads or is being clustered. */
async function rest() {
  const busy = () => [gsq, supercluster].some((pane) => pane.shown && (pane.isBusy || pane.map.isMoving()));
  do {
    await new Promise(requestAnimationFrame);
    await gsq.layer.redraw().once('idle');
  } while (busy() || !supercluster.settled || /Loading/.test(document.getElementById('kept').textContent));
  return { ours: gsq.layer.getMarkers(), theirs: supercluster.drawn };
}

for (const name of BROWSERS) {
  describe(name, () => {
    let browser, page, problems;
    const run = (...call) => page.evaluate(...call);
    const text = (selector) => page.$eval(selector, (element) => element.textContent.trim());
    const choose = async (value) => {
      await page.click(`label:has([value=${value}])`);
      return run(rest);
    };
    const slide = async (id, key) => {
      await page.focus(id);
      await page.keyboard.press(key);
      return run(rest);
    };
    const onPane = async (pane, { x, y }) => {
      const corner = await page.$eval(pane, (element) => element.getBoundingClientRect().toJSON());
      return [corner.x + x, corner.y + y];
    };
    const drop = async (file, content) => {
      await run(
        (file, content) => {
          const dataTransfer = { files: [new File([content], file)] };
          dispatchEvent(Object.assign(new Event('drop'), { dataTransfer }));
        },
        file,
        typeof content === 'string' ? content : JSON.stringify(content),
      );
      await page.waitForFunction((file) => document.getElementById('message').textContent.startsWith(file), {}, file);
      return text('#message');
    };

    before(async () => {
      browser = await launch(name);
      ({ page, problems } = await open(browser, `${url}#3/48/12`, { width: 1100, height: 720 }));
      await page.waitForFunction(() => globalThis.supercluster);
    });
    after(() => browser?.close());
    afterEach(() => assert.deepEqual(problems.splice(0), []));

    test('it shows the places, and names one under the pointer', async () => {
      const { ours } = await run(rest);
      assert.deepEqual([await text('#kept'), await text('#gsq-overlaps')], ['33,961 places', '0']);
      const marker = ours.find(({ x, y, count }) => count > 50 && count < 1000 && Math.hypot(x - 400, y - 350) < 150);
      await page.mouse.move(...(await onPane('#gsq', marker)));
      await run(rest);
      assert.equal(await text('.tip'), `${marker.feature.properties.name} and ${marker.count - 1} more`);
      await page.waitForFunction(() => gsq.map.queryRenderedFeatures({ layers: ['land'] }).length > 20);
      await screenshot(page, `${name}-page`);
    });

    test('every control has a name', async () => {
      const unnamed = await page.$$eval(
        'input, select',
        (all) => all.filter(({ labels }) => !labels[0]?.textContent.trim()).length,
      );
      assert.equal(unnamed, 0);
    });

    test("both panes count their overlaps, and supercluster's zooms in at a click", async () => {
      await choose('both');
      for (const shape of ['square', 'circle']) {
        const { ours, theirs } = await choose(shape);
        assert.deepEqual([overlaps(ours), overlaps(theirs) > 0], [0, true]);
        assert.deepEqual(
          [await text('#gsq-overlaps'), await text('#supercluster-overlaps')],
          ['0', `${overlaps(theirs)}`],
        );
      }
      await screenshot(page, `${name}-both`);
      const marker = (await run(rest)).theirs.find(
        ({ x, y, count }) => count > 50 && Math.hypot(x - 200, y - 350) < 150,
      );
      await page.mouse.click(...(await onPane('#supercluster', marker)));
      await run(rest);
      assert.deepEqual(await run(() => [gsq.map.getZoom(), supercluster.map.getZoom()]), [4, 4]);
    });

    test('while new points are clustered, no old marker or figure shows', async () => {
      const seen = await run(() => {
        document.querySelector('[value=moving]').click();
        const all = (selector, read) => [...document.querySelectorAll(selector)].map(read);
        return [
          all('tbody td', (cell) => cell.textContent).join(''),
          ...all('.note', (note) => note.textContent),
          ...all('.markers, .gsq-layer', (markers) => getComputedStyle(markers).visibility),
        ];
      });
      assert.deepEqual(seen, ['––––––', 'Clustering…', 'Clustering…', 'hidden', 'hidden']);
    });

    test('thousands of points move, and their markers never overlap', async () => {
      await page.click('label:has([value=gsq])');
      await page.waitForFunction(() => !gsq.isBusy && !gsq.map.isMoving());
      const frames = await run(async () => {
        const frames = [];
        while (frames.length < 6) frames.push((await gsq.layer.once('update')) && gsq.layer.getMarkers());
        return frames.slice(3);
      });
      assert.equal(await text('#kept'), '3,000 moving points');
      assert.deepEqual(frames.map(overlaps), [0, 0, 0]);
      assert.equal(new Set(frames.map((markers) => markers.map(({ lon }) => lon).join())).size, 3);
      await screenshot(page, `${name}-moving`);
      await choose('places');
    });

    test('the sliders size and tilt', async () => {
      await run(() => void gsq.map.jumpTo({ center: [12, 48], zoom: 4 }));
      const { ours } = await slide('#size', 'End');
      assert.deepEqual([Math.min(...ours.map(({ width }) => width)) > 50, overlaps(ours)], [true, 0]);
      await slide('#size', 'Home');
      assert.equal(overlaps((await slide('#tilt', 'End')).ours), 0);
      assert.deepEqual(await run(() => [gsq.map.getPitch(), document.getElementById('tilt').ariaValueText]), [
        70,
        '70°',
      ]);
      await screenshot(page, `${name}-page-tilted`);
      await slide('#tilt', 'Home');
    });

    test('a country is framed, an empty result is said on the map, and the view comes back', async () => {
      await page.select('#country', 'JP');
      await page.waitForFunction(() => gsq.map.getCenter().lng > 100);
      assert.equal(total((await run(rest)).ours), places.filter(({ country }) => country === 'JP').length);
      assert.deepEqual((await slide('#population', 'End')).ours, []);
      assert.deepEqual(
        [await text('#gsq .note'), await text('#kept')],
        ['No place matches the filters.', '0 of 33,961 places'],
      );
      await slide('#population', 'Home');
      await page.select('#country', '');
      await run(rest);
      close(await run(() => gsq.map.getZoom() + gsq.map.getCenter().lng), 16);
    });

    test('a country that is cleared by arrow keys at once leaves the view as it was', async () => {
      await page.focus('#country');
      await Promise.all(['ArrowDown', 'ArrowUp'].map((key) => page.keyboard.press(key)));
      await run(rest);
      close(await run(() => gsq.map.getZoom() + gsq.map.getCenter().lng), 16);
    });

    test('matches that are all off the screen are said to be, and can be shown', async () => {
      assert.deepEqual((await slide('#population', 'End')).ours, []);
      assert.equal(await text('#gsq .note'), 'The one place is out of view.');
      await page.click('#gsq .show-all');
      await page.waitForFunction(() => gsq.map.getCenter().lng > 100);
      assert.deepEqual([(await run(rest)).ours.length, await text('#gsq .note')], [1, '']);
      await slide('#population', 'Home');
    });

    test('a place is found by its name', async () => {
      await page.type('#name', 'utrecht\n');
      await page.waitForSelector('.rows');
      assert.match(await text('.rows'), /^UtrechtNetherlands/);
      await run(() => void gsq.layer.select(null));
    });

    test('every look keeps its markers apart, on the globe too', async () => {
      await run(() => void gsq.map.jumpTo({ center: [12, 40], zoom: 2 }));
      await choose('globe');
      for (const look of ['kinds', 'people', 'names', 'pins', 'counts']) {
        await page.select('#look', look);
        const { ours } = await run(rest);
        await screenshot(page, `${name}-globe-${look}`);
        assert.deepEqual([look, ours.length > 30, overlaps(ours), await text('#gsq-overlaps')], [look, true, 0, '0']);
      }
      await choose('flat');
    });

    test('a CSV file is shown, and its stack is not counted as overlap when it is spread', async () => {
      const rows = ['\ufeffName;Latitude;Longitude', ...Array(9).fill('Twin;52,5;4,5'), 'Near;52,5;4,5001', ''];
      assert.equal(await drop('twins.csv', rows.join('\r\n')), 'twins.csv: 10 places.');
      await page.waitForFunction(() => gsq.map.getZoom() === 14);
      await run(() => gsq.layer.reveal(gsq.layer.getMarkers()[0].feature));
      const { ours } = await run(rest);
      assert.deepEqual([ours.filter(({ spread }) => spread).length, await text('#gsq-overlaps')], [9, '0']);
    });

    test("a file's bad features cost only themselves, and both panes wrap its longitudes", async () => {
      await choose('both');
      const features = [
        point([200, -16], { name: '<img src=x> & café' }),
        point([]),
        point([201, -16]),
        point([-158, -15]),
      ];
      assert.match(
        await drop('<b>.geojson', collection(features)),
        /^<b>.geojson: 3 places. Left out 1 with no point .* from feature 2 on/,
      );
      await page.waitForFunction(() => gsq.map.getCenter().lat < 0);
      const { ours, theirs } = await run(rest);
      assert.deepEqual([ours.length, theirs.length], [3, 3]);
    });

    test('a popup opens by keyboard, and closes at Escape or with its marker', async () => {
      const popups = () => page.$$eval('.rows', (lists) => lists.map((list) => list.textContent));
      await page.focus('.gsq-marker[aria-label^="<img"]');
      for (const closing of [() => page.keyboard.press('Escape'), () => run(() => void gsq.map.jumpTo({ zoom: 1 }))]) {
        await page.keyboard.press('Enter');
        assert.deepEqual(await popups(), ['<img src=x> & café']);
        await closing();
        await run(rest);
        assert.deepEqual(await popups(), []);
      }
    });

    test('a bad file gets a message that can be dismissed, and the places come back', async () => {
      for (const [file, content, reason] of [
        ['empty.json', '', /not JSON/],
        ['other.json', { a: 1 }, /not a GeoJSON/],
        ['none.json', collection([]), /no point/],
        ['metres.json', point([530_000, 180_000]), /no point with a longitude and a latitude in degrees/],
        ['list.csv', 'name,street\nAda,High Street', /nor a CSV file with the columns lon and lat/],
      ]) {
        assert.match(await drop(file, content), reason);
        assert.equal(await text('#kept'), '3 places');
      }
      await page.click('#dismiss');
      assert.equal(await text('#message'), '');
      await choose('places');
      assert.equal(await text('#kept'), '33,961 places');
    });

    test('on a phone the buttons are clear of the headings, and the panel says that it goes on', async () => {
      await page.setViewport({ width: 390, height: 760 });
      await run(() => document.querySelector('aside').scrollTo(0, 0));
      await run(rest);
      await screenshot(page, `${name}-phone`);
      const box = (selector) => page.$eval(selector, (element) => element.getBoundingClientRect().toJSON());
      assert.ok((await box('#gsq h2')).bottom < (await box('#gsq .maplibregl-ctrl-group')).top);
      close((await box('.more')).bottom, 760, 1);
    });

    test('data or WebAssembly that does not load is named', async () => {
      const [data, away] = ['places.csv', 'away.csv'].map((file) => join(folder, file));
      renameSync(data, away);
      try {
        await page.goto(`${url}?again`);
        await page.waitForSelector('#notice.error');
      } finally {
        renameSync(away, data);
      }
      assert.deepEqual(
        [await text('#message'), await text('#kept')],
        ['places.csv did not load: HTTP status 404', 'Nothing is loaded.'],
      );
      await page.goto(`${url}strict.html`);
      // The driver's own ways of waiting compile code, which this policy forbids.
      const [message, kept] = await run(async () => {
        const texts = () => ['message', 'kept'].map((id) => document.getElementById(id).textContent);
        while (!texts()[0] || !/\d/.test(texts()[1])) await new Promise(requestAnimationFrame);
        return texts();
      });
      assert.match(message, /gsq cannot load.*wasm-unsafe-eval/);
      assert.match(kept, /33,961/);
      problems.length = 0;
    });
  });
}
