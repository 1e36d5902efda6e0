// What is drawn, and where.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ClusterMap } from 'gsq';
import { PIXEL, close, columns, point } from '../../data.js';
import { counts, glide, inRow, overlaps, total } from '../driver.js';

export function drawing(visitor) {
  const { run, settled, showing, heard, click } = visitor;

  test("the markers are the library's at any zoom, and lie where the host puts their places", async () => {
    const map = ClusterMap.build(columns, {
      shape: 'circle',
      size: { law: 'log', base: 22, scale: 10, padding: 2 },
    });
    await showing('places.json', {}, [12, 48], 3);
    await visitor.screenshot('places');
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
    const markers = await showing([point([179.9, 0]), point([-179.7, 0])], {}, [0, 0], 0);
    assert.deepEqual(counts(markers), [2, 2]);
    close(Math.abs(markers[0].x - markers[1].x), 512, 1e-6);
    await run(() => host.jump([180, 0], 8));
    assert.deepEqual(counts(await settled()), [1, 1]);
  });

  test('a marker glides out of the one that it splits from', async () => {
    const lefts = await run(glide, inRow(0, 150));
    assert.ok(lefts.length > 1 && lefts[0] < 550, String(lefts));
    assert.equal(lefts.at(-1), 550);
  });

  test('the drawn size is the clustered size, whoever draws', async () => {
    for (const [options, width, height] of [
      [{ size: 60 }, 60, 60],
      [{ size: 100, aspect: 0.3, scale: 2 }, 200, 60],
    ]) {
      const [marker] = await showing(inRow(0), options);
      assert.deepEqual([marker.width, marker.height], [width, height]);
      const own = await run(() => ink());
      await run(() => layer.setOptions({ draw: (context) => context.fillRect(-500, -500, 1000, 1000) }) && rest());
      for (const { left, right, top, bottom } of [own, await run(() => ink())]) {
        assert.deepEqual([right - left, bottom - top], [width, height]);
      }
    }
  });

  test('least count, scale, sums and categories', async () => {
    const features = inRow(0, 10, 200, 210, 220);
    features.forEach(({ properties }, id) => Object.assign(properties, { kind: 'ababa'[id], beds: id || 'none' }));
    const markers = await showing(features, { size: 40, minCount: 3, sums: ['beds'], category: 'kind' });
    assert.deepEqual(counts(markers), [1, 1, 3]);
    const { sums, categories } = markers.find(({ count }) => count === 3);
    assert.deepEqual([sums, categories.map(({ name, count }) => name + count)], [{ beds: 9 }, ['a2', 'b1']]);
    const scaled = await run(() => layer.setOptions({ minCount: 1, scale: (zoom) => (zoom > 9 ? 0.2 : 1) }) && rest());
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

  test('placement, summaries, the heaviest point, and a greatest zoom for clusters', async () => {
    const features = inRow(0, 10, 35);
    features.forEach(({ properties }, id) =>
      Object.assign(properties, { people: [2, 2, 3][id], beds: [4, null, 10][id] }),
    );
    const options = { size: 40, weight: 'people', mins: ['beds'], maxes: ['beds'], means: ['beds'] };
    const [{ feature, heaviest, mins, maxes, means }] = await showing(features, options);
    assert.deepEqual([feature.id, heaviest.id, mins.beds, maxes.beds, means.beds], [0, 2, 4, 10, 7]);
    close((await run(() => layer.setOptions({ placement: 'row' }) && rest()))[0].x, 435, 0.5);
    assert.deepEqual(counts(await run(() => layer.setOptions({ clusterMaxZoom: 9 }) && rest())), [1, 1, 1]);
  });

  test('split gives each category its own marker, with its own leaves and click', async () => {
    const features = inRow(0, 5, 10);
    features.forEach(({ properties }, id) => (properties.kind = 'aba'[id]));
    const parts = await showing(features, { size: 60, category: 'kind', split: true });
    assert.deepEqual([parts.map(({ category, count }) => category.name + count), overlaps(parts)], [['a2', 'b1'], 0]);
    assert.ok(parts.every(({ x, y, width }) => Math.hypot(x - 405, y - 250) + width / 2 < 31));
    assert.deepEqual(
      await run(async () => (await layer.getLeaves(layer.markerOf(2))).map(({ id }) => id).sort()),
      [0, 2],
    );
    await click(parts[1]);
    assert.equal(await run(() => events.find(({ type }) => type === 'click').feature.id), 1);
  });

  test('a size without a cap is fitted', async () => {
    const sized = (fit) =>
      run((fit) => {
        const weight = ({ properties }) => properties.population || 1;
        return show(towns, { size: { law: 'sqrt', scale: 2 }, weight, fit }, [116, 30], 3);
      }, fit);
    for (const fit of [undefined, 50]) {
      const markers = await sized(fit);
      const widest = Math.max(...markers.map(({ width }) => width));
      assert.ok(markers.length > 20 && widest <= (fit ?? 80) && widest > 20, `${markers.length}, ${widest}`);
      assert.equal(overlaps(markers), 0);
      for (const { width, weight } of markers)
        close(width ** 2 / weight / (markers[0].width ** 2 / markers[0].weight), 1);
    }
  });

  test('tiny symbols keep their colour, and the keyboard reaches the last of thousands', async () => {
    const grid = Array.from({ length: 1500 }, (_, name) =>
      point([(name % 50) * 8 * PIXEL - 200 * PIXEL, -Math.floor(name / 50) * 8 * PIXEL], { name }),
    );
    await run((grid) => show(grid, { size: 3, color: 'black', label: () => '' }), grid);
    assert.ok((await run(() => ink())).dark >= 4 * grid.length);
    await visitor.page.focus('.gsq-marker[tabindex="0"]');
    await visitor.press('End');
    assert.equal(await visitor.focused(), '1499');
  });

  test('a marker whose icon or colour fails is drawn plainly, and the others as they should be', async () => {
    const drawn = await run(
      async (features) => {
        const broken = new Image();
        await new Promise((resolve) => Object.assign(broken, { onerror: resolve, src: 'data:,' }));
        const draw = (context, { feature }) => {
          context.save();
          if (feature.id === 1) context.drawImage(broken, 0, 0);
          Object.assign(context, { fillStyle: 'red' }).fillRect(-20, -20, 40, 40);
          context.restore();
        };
        const color = ({ feature }) => (feature.id === 1 ? feature.missing.color : 'red');
        const found = [];
        for (const options of [{ draw }, { color }]) {
          const markers = await show(features, { size: 40, ...options });
          found.push(
            markers.sort((a, b) => a.x - b.x).map(({ x, y }) => pixel(x + 12, y)),
            events.filter(({ error }) => error).length,
          );
        }
        return found;
      },
      inRow(-100, 0, 100),
    );
    const colors = ['255,0,0,255', '42,118,184,255', '255,0,0,255'];
    assert.deepEqual(drawn, [colors, 1, colors, 1]);
  });

  test('text can be read on a light colour, and on a wide marker of the default size', async () => {
    for (const options of [{ color: 'lightyellow' }, { color: '#fff', aspect: 0.3 }]) {
      await showing(inRow(...Array(88).fill(0)), options);
      const { dark } = await run(() => ink());
      assert.ok(dark > 20, `${dark} dark pixels`);
    }
  });

  test('elements stay through pans, edits and new data, and their holders are used again', async () => {
    const found = await run(
      async (features) => {
        let made = 0;
        const element = ({ count }, own = (made++, document.createElement('b'))) =>
          Object.assign(own, { textContent: count });
        const shown = () => [...document.querySelectorAll('.gsq-element b')];
        await show(features, { size: 40, element });
        const first = shown();
        host.jump([0.02, 0], 10);
        await rest();
        await (layer.add({ ...features[0], id: 'twin' }) && rest());
        const texts = shown()
          .map(({ textContent }) => textContent)
          .sort();
        await (layer.setData(structuredClone(features)) && rest());
        const same = shown().every((element) => first.includes(element));
        const off = layer
          .getMarkers()
          .map(({ x, y }) => Math.min(...shown().map((element) => distance(middleOf(element), { x, y }))));
        const counted = made;
        for (const lon of [50, 0]) await (host.jump([lon, 0], 10), rest());
        return [
          counted,
          texts,
          same,
          Math.max(...off) < 1,
          document.querySelectorAll('.gsq-element').length,
          ink().pixels,
        ];
      },
      inRow(-100, 0, 100),
    );
    assert.deepEqual(found, [3, ['1', '1', '2'], true, true, 3, 0]);
  });

  test("an element's own listener gets a click, as the layer does, and an offset moves what is picked", async () => {
    const [marker] = await run((features) => {
      const element = () =>
        Object.assign(document.createElement('b'), { textContent: 'X', onclick: () => events.push({ type: 'own' }) });
      return show(features, { size: 40, offset: [60, -10], element });
    }, inRow(0));
    assert.deepEqual([marker.x, marker.y].map(Math.round), [460, 240]);
    await click({ x: 400, y: 250 });
    await click(marker);
    assert.deepEqual(await heard('^own|^click'), ['own', 'click']);
  });

  test('removing the layer or its map ends the worker, and it can be added again', async () => {
    await showing(inRow(0, 100));
    const left = () => run(() => [workers.size, document.querySelectorAll('.gsq-layer').length]);
    assert.deepEqual(await left(), [1, 1]);
    await run(() => void layer.remove().remove(0));
    assert.deepEqual(await left(), [0, 0]);
    assert.equal(total(await run(() => layer.addTo(host.map) && rest())), 1);
    await run(() => useHost());
    assert.deepEqual(await left(), [0, 0]);
  });
}
