// The examples of docs/layers.md, word for word. `example(text)` runs the one that has the text.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PIXEL, point } from '../../data.js';
import { inRow } from '../driver.js';

export function manual(visitor) {
  const { run, focused, click, press, popups } = visitor;

  const isMapLibre = visitor.host.startsWith('maplibre');
  /** Runs the host's first example, which makes the map. */
  const start = (features, center = [0, 0], zoom = 10) =>
    run(
      async (text, geojson, center, zoom) => {
        await useHost(null);
        adopt(await example(text, { geojson, style: STYLE }));
        host.jump(center, zoom);
        return rest();
      },
      isMapLibre ? "from 'maplibre-gl'" : "from 'leaflet'",
      features,
      center,
      zoom,
    );
  /** A popup's text, and whether its tip points at a marker. */
  const popupBeside = async (marker) => {
    const [{ text, x, y }, ...others] = await popups();
    assert.deepEqual(others, []);
    return [
      text,
      (Math.abs(x - marker.x) < 2 && y <= marker.y && y > marker.y - 32) ||
        `${x - marker.x}, ${y - marker.y} pixels off`,
    ];
  };

  test('each click opens a popup, which follows its point', async () => {
    const markers = await start(inRow(-200, 0, 200));
    for (const marker of markers) {
      await click(marker);
      assert.deepEqual(await popupBeside(marker), [marker.feature.properties.name, true]);
    }
    const { id, properties } = markers.at(-1).feature;
    const moved = await run((feature) => layer.update(feature) && rest(), {
      ...point([90 * PIXEL, -70 * PIXEL], properties),
      id,
    });
    assert.deepEqual(await popupBeside(moved.find(({ feature }) => feature.id === id)), [properties.name, true]);
    await run((id) => layer.remove(id) && rest(), id);
    assert.deepEqual(await popups(), []);
  });

  test('a popup opens on a spread point, and on a copy of the world', async () => {
    const [stack] = await start(inRow(0, 0, 0, 0));
    const spread = (await click(stack)).find(({ x, spread }) => spread && x > 420);
    await click(spread);
    assert.deepEqual(await popupBeside(spread), [spread.feature.properties.name, true]);
    for (const copy of await start([point([179, 0], { name: 'Far' })], [0, 0], 0)) {
      await click({ x: 400, y: 400 });
      await click(copy);
      assert.deepEqual(await popupBeside(copy), ['Far', true]);
    }
  });

  test('Escape closes a popup, and gives the focus back to its marker', async () => {
    await start(inRow(0));
    await visitor.page.focus('.gsq-marker');
    await press('Enter');
    assert.equal((await popups()).length, 1);
    await press('Escape');
    assert.deepEqual([await popups(), await focused()], [[], 'P0']);
  });

  test('a feature is selected, revealed and opened', async () => {
    await start(inRow(0, 4000, 4008));
    const marker = await run(() =>
      example('layer.select', { id: 2 })
        .then(rest)
        .then(() => layer.markerOf(2)),
    );
    assert.deepEqual([marker.selected, await popupBeside(marker)], [true, ['P2', true]]);
  });

  test('prices are labels, and pins stand on their tips', async () => {
    await start([]);
    const flats = inRow(0, 10).map((flat, id) => ({ ...flat, properties: { price: 100 + 100 * id } }));
    const found = await run(
      async (flats, geojson) => {
        const [texts, { fillText }] = [[], OffscreenCanvasRenderingContext2D.prototype];
        OffscreenCanvasRenderingContext2D.prototype.fillText = (text) => texts.push(text);
        await example('flats', { flats, ClusterLayer: host.Layer });
        while (texts.length === 0) await frame();
        OffscreenCanvasRenderingContext2D.prototype.fillText = fillText;
        await example("'bottom'", { geojson });
        while (!document.querySelector('.pin')) await frame();
        const pin = document.querySelector('.pin');
        const { left, right, bottom } = pin.parentElement.getBoundingClientRect();
        return [texts, pin.textContent, (left + right) / 2, bottom];
      },
      flats,
      inRow(200, 200),
    );
    assert.deepEqual(found, [['€150'], '2', 600, 250]);
  });

  if (isMapLibre) {
    test('in React, a list beside a map finds its shops, and the map chooses in the list', async () => {
      await run(
        async (shops) => {
          await useHost(null);
          const [{ Shops }, { render }] = [await example('function Shops'), await import('/react.js')];
          render(Shops, { shops, style: STYLE });
        },
        inRow(0, 8, 9000),
      );
      const { page } = visitor;
      const pins = (wanted) =>
        page.waitForFunction(
          (wanted) =>
            [...document.querySelectorAll('.pin')]
              .map((pin) => pin.textContent + pin.classList.length)
              .sort()
              .join() === wanted,
          {},
          wanted,
        );
      await pins('31');
      await page.click('li:nth-child(2) button');
      await pins('11,12');
      const other = await run(async () => {
        const place = () => middleOf(document.querySelector('.pin:not(.chosen)'));
        for (let still = 0, last = place(); still < 10; last = place())
          still = (await frame()) && distance(last, place()) ? 0 : still + 1;
        return place();
      });
      await page.mouse.click(other.x, other.y);
      await page.waitForSelector('li:first-child [aria-pressed=true]');
      assert.equal(await run(() => workers.size), 1);
      assert.equal(await run(async () => (await import('/react.js')).unmount() ?? workers.size), 0);
    });
  } else if (visitor.host === 'leaflet1') {
    test('under react-leaflet, props are options and listeners', async () => {
      const told = await run(
        async (data) => {
          await useHost(null);
          const { OnLeaflet, render, unmount } = await import('/react.js');
          const next = (props) =>
            new Promise((onMarkers) =>
              render(OnLeaflet, {
                layer: host.Layer,
                data,
                onMarkers: (markers) => markers.length && onMarkers(markers),
                ...props,
              }),
            );
          const told = [
            await next({ size: 20 }),
            await next({ size: 100 }),
            await next({ filter: ({ id }) => id > 0 }),
          ];
          unmount();
          return [...told.map((markers) => markers.map(({ count }) => count)), workers.size];
        },
        inRow(0, 50),
      );
      assert.deepEqual(told, [[1, 1], [2], [1], 0]);
    });
  }
}
