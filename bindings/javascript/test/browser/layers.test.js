// Both layers, on the real MapLibre and Leaflet. harness.js defines the globals that the page's functions use.
/* global events, frame, host, ink, layer, places, point, rest, show, useHost, workers */
import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { ClusterMap } from 'gsq';
import { launch } from '../../scripts/browser.js';
import * as data from '../data.js';
import { BROWSERS, open, overlaps, screenshot, serve, total } from './driver.js';

const { PIXEL, close } = data;
const VIEWPORT = { width: 800, height: 500 };
const source = (path) => fileURLToPath(new URL(path, import.meta.url));

const { url } = await serve(async (folder) => {
  const options = { outdir: folder, bundle: true, format: 'esm', loader: { '.png': 'dataurl' } };
  await build({ ...options, entryPoints: [source('harness.js')] });
  copyFileSync(source('../../dist/layer-worker.js'), join(folder, 'layer-worker.js'));
  copyFileSync(
    source('../../node_modules/maplibre-gl/dist/maplibre-gl-worker.mjs'),
    join(folder, 'maplibre-gl-worker.mjs'),
  );
  const features = data.places.map(({ lon, lat, ...properties }, id) => ({
    ...data.point([lon, lat], properties),
    id,
  }));
  writeFileSync(join(folder, 'places.json'), JSON.stringify(features));
  const head = '<!doctype html><link rel="icon" href="data:,"><link rel="stylesheet" href="harness.css">';
  const page = (more) => `${head}${more}<script type="module" src="harness.js"></script>`;
  writeFileSync(join(folder, 'index.html'), page(''));
  writeFileSync(
    join(folder, 'strict.html'),
    page(`<meta http-equiv="Content-Security-Policy" content="worker-src 'self'">`),
  );
});

/** Points on the equator, so many pixels east at zoom 10. */
const eastward = (...pixels) =>
  pixels.map((pixel, id) => ({ ...data.point([pixel * PIXEL, 0], { name: `P${id}` }), id }));
const counts = (markers) => markers.toSorted((a, b) => a.x - b.x).map(({ count }) => count);

/** Where a marker that splits from another is drawn in each frame. It runs in the page. */
async function glide(features) {
  const seen = new Set();
  const draw = (context, { feature }) => feature.id === 1 && seen.add(Math.round(context.getTransform().e));
  await show(features, { size: 100, draw }, [0, 0], 9);
  host.jump([0, 0], 10);
  await rest();
  return [...seen];
}

for (const name of BROWSERS) {
  describe(name, () => {
    let browser, page, problems;
    const run = (...call) => page.evaluate(...call);
    const settled = () => run(() => rest());
    const showing = (...given) => run((given) => show(...given), given);
    const heard = (pattern) =>
      run((pattern) => events.map(({ type }) => type).filter((type) => type.match(pattern)), pattern);
    const focused = () => run(() => document.activeElement.ariaLabel);
    const click = async ({ x, y }) => {
      await page.mouse.click(x, y);
      return settled();
    };
    const press = async (key) => {
      await page.keyboard.press(key);
      return settled();
    };

    before(async () => {
      browser = await launch(name);
      ({ page, problems } = await open(browser, url, VIEWPORT));
    });
    after(() => browser?.close());

    for (const hostName of ['maplibre', 'leaflet']) {
      describe(hostName, () => {
        before(() => run((name) => useHost(name), hostName));
        afterEach(async () => {
          await page.mouse.move(0, 0);
          assert.deepEqual(problems.splice(0), []);
        });

        test("the markers are the library's at any zoom, and lie where the host puts their places", async () => {
          const map = ClusterMap.build(data.columns, {
            shape: 'circle',
            size: { law: 'log', base: 22, scale: 10, padding: 2 },
          });
          await showing('places.json', {}, [12, 48], 3);
          await screenshot(page, `${name}-${hostName}`);
          for (const zoom of [3, 3.37, 5.5]) {
            await run((zoom) => host.jump([12, 48], zoom), zoom);
            const markers = await settled();
            const expected = await run(() => layer.getMarkers().map(({ lon, lat }) => ({ ...host.project(lon, lat) })));
            assert.ok(markers.length > 50);
            assert.equal(overlaps(markers), 0);
            markers.forEach(({ feature, count, lon, x, y }, index) => {
              const cluster = map.clusterOf(feature.id, zoom);
              assert.deepEqual([count, lon], [cluster.count, cluster.lon]);
              close(Math.hypot(x - expected[index].x, y - expected[index].y), 0, 1);
            });
          }
        });

        test('markers show on every copy of the world, and across the antimeridian', async () => {
          const markers = await showing([data.point([179.9, 0]), data.point([-179.7, 0])], {}, [0, 0], 0);
          assert.deepEqual(counts(markers), [2, 2]);
          close(Math.abs(markers[0].x - markers[1].x), 512, 1e-6);
          await run(() => host.jump([180, 0], 8));
          assert.deepEqual(counts(await settled()), [1, 1]);
        });

        test('a marker glides out of the one that it splits from', async () => {
          const lefts = await run(glide, eastward(0, 150));
          assert.ok(lefts.length > 1 && lefts[0] < 550, String(lefts));
          assert.equal(lefts.at(-1), 550);
        });

        test('hovering outlines a cluster, and a click zooms to where it has split', async () => {
          const features = [
            [0, 0],
            [60, 0],
            [0, 60],
          ].map(([x, y]) => data.point([x * PIXEL, y * PIXEL]));
          await run((features) => show(features, { size: 100, draw() {} }), features);
          const [marker] = await settled();
          assert.equal((await run(() => ink())).pixels, 0);
          await page.mouse.move(marker.x, marker.y);
          await settled();
          const { left, right, pixels } = await run(() => ink());
          close(right - left, 62, 2);
          close(pixels, 2000, 250);
          assert.ok((await click(marker)).length > 1);
          close(await run(() => host.zoom()), 10 + Math.log2(100 / Math.hypot(60, 30)) + 0.5, 0.07);
          assert.equal((await heard('^cluster')).at(-1), 'clusterclick');
        });

        test('a listener can keep a click from zooming, and list the leaves', async () => {
          const [marker] = await showing(eastward(0, 10, 20));
          await run(() => void layer.on('clusterclick', (event) => event.preventDefault()));
          assert.deepEqual(counts(await click(marker)), [3]);
          const leaves = await run(() => layer.getLeaves(events.findLast(({ marker }) => marker).marker));
          assert.deepEqual(leaves.map(({ id }) => id).sort(), [0, 1, 2]);
        });

        test('a click spreads a stack a page at a time, and Escape closes it', async () => {
          const [stack] = await showing(eastward(...Array(70).fill(0)));
          const spread = await click(stack);
          await screenshot(page, `${name}-${hostName}-stack`);
          assert.deepEqual([spread.length, overlaps(spread)], [61, 0]);
          await click(spread[5]);
          assert.equal(await run(() => events.find(({ type }) => type === 'click').feature.id), spread[5].feature.id);
          assert.equal((await click(stack)).length, 11);
          assert.equal((await press('Escape')).length, 1);
        });

        test('markers are reached and opened by keyboard, and have names', async () => {
          await showing(eastward(-200, 0, 0, 200, 205));
          await run(() => document.querySelector('[tabindex="0"]').focus());
          const names = [];
          for (const key of ['Tab', 'ArrowRight', 'ArrowRight', 'Home']) {
            await press(key);
            names.push(await focused());
          }
          assert.deepEqual(names, ['P0', '2 points including P1', '2 points including P3', 'P0']);
          await press('Enter');
          await press('Escape');
          assert.deepEqual(await heard('^click|deselect'), ['click', 'deselect']);
          await press('ArrowRight');
          assert.equal((await press(' ')).length, 5);
          assert.equal(await run(() => document.activeElement.ariaExpanded), 'true');
          await press('Escape');
          await press('End');
          await press('Enter');
          assert.deepEqual(counts(await settled()), [1, 1]);
          assert.match(await focused(), /^P[34]$/);
        });

        test('the drawn size is the clustered size, whoever draws', async () => {
          for (const [options, width, height] of [
            [{ size: 60 }, 60, 60],
            [{ size: 100, aspect: 0.3, scale: 2 }, 200, 60],
          ]) {
            const [marker] = await showing(eastward(0), options);
            assert.deepEqual([marker.width, marker.height], [width, height]);
            const own = await run(() => ink());
            await run(
              () => layer.setOptions({ draw: (context) => context.fillRect(-500, -500, 1000, 1000) }) && rest(),
            );
            for (const { left, right, top, bottom } of [own, await run(() => ink())]) {
              assert.deepEqual([right - left, bottom - top], [width, height]);
            }
          }
        });

        test('least count, scale, sums and categories', async () => {
          const features = eastward(0, 10, 200, 210, 220);
          features.forEach(({ properties }, id) =>
            Object.assign(properties, { kind: 'ababa'[id], beds: id || 'none' }),
          );
          const markers = await showing(features, { size: 40, minCount: 3, sums: ['beds'], category: 'kind' });
          assert.deepEqual(counts(markers), [1, 1, 3]);
          const { sums, categories } = markers.find(({ count }) => count === 3);
          assert.deepEqual([sums, categories.map(({ name, count }) => name + count)], [{ beds: 9 }, ['a2', 'b1']]);
          const scaled = await run(
            () => layer.setOptions({ minCount: 1, scale: (zoom) => (zoom > 9 ? 0.2 : 1) }) && rest(),
          );
          assert.deepEqual(
            scaled.map(({ width }) => width),
            Array(5).fill(8),
          );
          await assert.rejects(
            run(() => layer.setOptions({ size: -1 })),
            /size must be above 0/,
          );
          await assert.rejects(
            run(() => layer.setOptions({ radius: 40 })),
            /no option radius/,
          );
        });

        test('after edits and filters the markers are those of a new layer', async () => {
          const [edited, fresh] = await run(async () => {
            const options = {
              sums: ['population'],
              category: 'country',
              categoryColors: { IT: 'green', PL: 'red', FR: 'blue' },
            };
            const some = places.filter(({ id }) => id % 4 === 0);
            const filter = ({ properties }) => properties.population > 30_000;
            const all = new Map(some.map((feature) => [feature.id, feature]));
            await show(some, options, [12, 48], 3);
            for (let round = 0; round < 4; round++) {
              const added = point([round, 47], { population: 20_000 * round, country: 'FR' }, `new ${round}`);
              const moved = some
                .slice(50 * round, 50 * round + 40)
                .map((old) => point([old.id / 40, 45], old.properties, old.id));
              const removed = some.slice(2000 + 300 * round, 2300 + 300 * round);
              layer
                .add(added)
                .update(moved)
                .remove(removed.map(({ id }) => id));
              for (const feature of [added, ...moved]) all.set(feature.id, feature);
              for (const { id } of removed) all.delete(id);
              if (round === 1) layer.setFilter(filter);
              await rest();
            }
            // Firefox's driver hands over an object only once, and both lists have the same features.
            return [structuredClone(await rest()), await show([...all.values()], { ...options, filter }, [12, 48], 3)];
          });
          await screenshot(page, `${name}-${hostName}-rings`);
          const plain = (markers) =>
            markers.map((marker) => ({ ...marker, key: 0 })).sort((a, b) => a.x - b.x || a.y - b.y);
          assert.ok(total(fresh) > 500);
          assert.deepEqual(plain(edited), plain(fresh));
        });

        test('bad features are left out, and reported with their causes', async () => {
          const line = { type: 'Feature', geometry: { type: 'LineString', coordinates: [] } };
          const bad = [
            null,
            { type: 'Feature', geometry: null },
            line,
            data.point([]),
            data.point(['a', 0]),
            data.point([530_000, 1]),
          ];
          assert.equal(total(await showing([...bad, ...eastward(0, 100)])), 2);
          await run(() => layer.update(point([0, 0], {}, 'stranger')).remove(undefined) && rest());
          const reports = await run(() =>
            events.filter(({ causes }) => causes).map(({ count, causes }) => [count, causes]),
          );
          assert.deepEqual(reports, [
            [6, { feature: 1, geometry: 1, type: 1, position: 2, range: 1 }],
            [1, { id: 1 }],
            [1, { id: 1 }],
          ]);
        });

        test('a URL that fails, and a function that throws, are reported once', async () => {
          await showing('missing.json');
          problems.length = 0;
          await run(
            async (features) => {
              layer.add(features).setOptions({ label: () => JSON.parse('{') });
              while (events.filter(({ error }) => error).length < 2) await frame();
              await frame();
              await layer.setOptions({ label: undefined }).zoomToFit();
            },
            eastward(0, 9000),
          );
          assert.equal(total(await settled()), 2);
          const errors = await run(() => events.flatMap(({ error }) => (error ? [String(error)] : [])));
          assert.match(errors.join('\n'), /^Error: cannot load missing.json: HTTP status 404\nSyntaxError.*$/);
        });

        if (hostName === 'maplibre') {
          test('markers stay apart, and on their places, when the map is tilted or rotated', async () => {
            await showing('places.json', {}, [12, 48], 4);
            for (const [pitch, bearing, shape] of [
              [0, 40, 'circle'],
              [0, 40, 'square'],
              [45, 200, 'square'],
              [70, -30, 'circle'],
            ]) {
              await run(
                (pitch, bearing, shape) => {
                  host.map
                    .setMaxPitch(70)
                    .jumpTo({ pitch, bearing, padding: { left: 50, top: 20, right: 0, bottom: 0 } });
                  layer.setOptions({ shape });
                },
                pitch,
                bearing,
                shape,
              );
              const markers = await settled();
              const expected = await run(() =>
                layer.getMarkers().map(({ lon, lat }) => ({ ...host.project(lon, lat) })),
              );
              assert.deepEqual([markers.length > 20, overlaps(markers)], [true, 0]);
              const misplaced = markers.filter(
                ({ x, y }, at) => Math.hypot(x - expected[at].x, y - expected[at].y) > 0.1,
              );
              assert.deepEqual(misplaced, []);
            }
            await screenshot(page, `${name}-tilted`);
            await run(() => void host.map.setPadding({ left: 0, top: 0, right: 0, bottom: 0 }));
          });

          test('on a globe, the far side has no markers', async () => {
            await showing([data.point([20, 10]), data.point([170, 0])], {}, [0, 0], 1);
            const markers = await run(() => host.map.setProjection({ type: 'globe' }) && rest());
            await run(() => void host.map.setProjection({ type: 'mercator' }));
            assert.deepEqual(
              markers.map(({ lon }) => Math.round(lon)),
              [20],
            );
          });

          test('it is also a custom layer of the style', async () => {
            await showing(eastward(0));
            assert.equal(total(await run(() => host.map.addLayer(layer.remove()) && rest())), 1);
            assert.deepEqual(await run(() => [layer.remove() && workers.size, host.map.getLayersOrder()]), [0, []]);
          });
        } else {
          test('a bound popup opens on a point, and closes when that merges', async () => {
            const [marker] = await showing(eastward(0, 100));
            await run(() => void layer.bindPopup((point) => point.feature.properties.name).bindTooltip(() => 'tip'));
            await click(marker);
            assert.equal(
              await page.$eval('.leaflet-popup-content', (popup) => popup.textContent),
              marker.feature.properties.name,
            );
            await run(() => host.jump([0, 0], 5));
            await settled();
            assert.equal(await run(() => layer.isPopupOpen()), false);
          });

          test('the canvas stays on the screen as the map is dragged', async () => {
            await showing(eastward(0));
            await run(() => void host.map.panBy([120, -40], { animate: false }));
            const [{ x, y }] = await settled();
            const corner = await page.$eval('.gsq-layer', (element) => element.getBoundingClientRect().toJSON());
            assert.deepEqual([Math.round(x), Math.round(y), corner.x, corner.y], [280, 290, 0, 0]);
          });
        }

        test('removing the layer or its map ends the worker, and it can be added again', async () => {
          await showing(eastward(0, 100));
          const left = () => run(() => [workers.size, document.querySelectorAll('.gsq-layer').length]);
          assert.deepEqual(await left(), [1, 1]);
          await run(() => void layer.remove().remove(0));
          assert.deepEqual(await left(), [0, 0]);
          assert.equal(total(await run(() => layer.addTo(host.map) && rest())), 1);
          await run(() => useHost('leaflet'));
          assert.deepEqual(await left(), [0, 0]);
        });
      });
    }

    test('a policy that forbids the worker is named, and workerUrl meets it', async () => {
      await page.goto(`${url}strict.html`);
      await run(() => useHost('leaflet'));
      const failure = await run(
        () =>
          new Promise((resolve) =>
            new host.Layer([]).addTo(host.map).on('error', ({ error }) => resolve(error.message)),
          ),
      );
      assert.match(failure, /worker-src blob:/);
      assert.equal(total(await showing(eastward(0), { workerUrl: 'layer-worker.js' })), 1);
    });

    test('nothing glides under reduced motion', async () => {
      await browser.close();
      browser = await launch(name, { reducedMotion: true });
      ({ page } = await open(browser, url, VIEWPORT));
      await run(() => useHost('leaflet'));
      assert.deepEqual(await run(glide, eastward(0, 150)), [550]);
    });
  });
}
