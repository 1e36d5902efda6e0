// Changes of the data, and data that is wrong.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PIXEL, close, point } from '../../data.js';
import { inRow, total } from '../driver.js';

export function editing(visitor) {
  const { run, settled, showing, heard, click, hover } = visitor;

  test('without slack, after edits and filters the markers are those of a new layer', async () => {
    const [edited, fresh] = await run(async () => {
      const options = {
        slack: 0,
        sums: ['population'],
        category: 'country',
        categoryColors: { IT: 'green', PL: 'red', FR: 'blue' },
      };
      const some = towns;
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
      // Firefox's driver hands over an object only once, and markers share some.
      const lists = [await rest(), await show([...all.values()], { ...options, filter }, [12, 48], 3)];
      return JSON.parse(JSON.stringify(lists));
    });
    await visitor.screenshot('rings');
    const plain = (markers) => markers.map((marker) => ({ ...marker, key: 0 })).sort((a, b) => a.x - b.x || a.y - b.y);
    assert.ok(total(fresh) > 500);
    assert.deepEqual(plain(edited), plain(fresh));
  });

  test('bad features are left out, and reported with their causes', async () => {
    const line = { type: 'Feature', geometry: { type: 'LineString', coordinates: [] } };
    const bad = [null, { type: 'Feature', geometry: null }, line, point([]), point(['a', 0]), point([530_000, 1])];
    assert.equal(total(await showing([...bad, ...inRow(0, 100)])), 2);
    await run(() => layer.update(point([0, 0], {}, 'stranger')).remove(undefined) && rest());
    const reports = await run(() => events.filter(({ causes }) => causes).map(({ count, causes }) => [count, causes]));
    assert.deepEqual(reports, [
      [6, { feature: 1, geometry: 1, type: 1, position: 2, range: 1 }],
      [1, { id: 1 }],
      [1, { id: 1 }],
    ]);
  });

  test('a URL that fails, and a function that throws, are reported once', async () => {
    await showing('missing.json');
    visitor.problems.length = 0;
    await run(
      async (features) => {
        layer.add(features).setOptions({ label: () => JSON.parse('{') });
        while (events.filter(({ error }) => error).length < 2) await frame();
        await frame();
        await layer.setOptions({ label: undefined }).zoomToFit();
      },
      inRow(0, 9000),
    );
    assert.equal(total(await settled()), 2);
    const errors = await run(() => events.flatMap(({ error }) => (error ? [String(error)] : [])));
    assert.match(errors.join('\n'), /^Error: cannot load missing.json: HTTP status 404\nSyntaxError.*$/);
  });

  test('points that move hold still, and clearing a filter brings the first picture back', async () => {
    // A lattice is all ties, which the least shake breaks another way.
    const lattice = (shake) =>
      Array.from({ length: 600 }, (_, id) => {
        const pixels = [(id % 30) * 15 - 220 + shake * Math.sin(id), Math.floor(id / 30) * 15 - 150];
        return { ...point(pixels.map((pixel) => pixel * PIXEL)), id };
      });
    const picture = (markers) => markers.map(({ x, y, count }) => [x, y, count].join()).sort();
    const jumps = [];
    let before;
    for (const options of [{ slack: 0 }, {}]) {
      before = await showing(lattice(0), options);
      const after = await run((features) => layer.update(features) && rest(), lattice(0.01));
      jumps.push(after.filter(({ x, y }) => !before.some((old) => Math.hypot(old.x - x, old.y - y) < 5)).length);
    }
    assert.ok(jumps[0] > 5 && jumps[1] === 0, String(jumps));
    await run((features) => layer.update(features).setFilter(({ id }) => id % 3) && rest(), lattice(0));
    assert.deepEqual(picture(await run(() => layer.setFilter(null) && rest())), picture(before));
  });

  test('features that a weight leaves out return without it', async () => {
    const features = inRow(0, 100, 200);
    features.forEach(({ properties }, id) => (properties.beds = id));
    await showing(features);
    assert.equal(total(await run(() => layer.setOptions({ weight: 'beds' }) && rest())), 2);
    assert.equal(total(await run(() => layer.setOptions({ weight: undefined }) && rest())), 3);
  });

  test('a hover and an open stack follow their points through updates', async () => {
    const [stack] = await showing(inRow(0, 0, 0));
    const [, spread] = await click(stack);
    await hover(spread);
    const id = await run(() => layer.getMarkers()[1].feature.id);
    const moved = await run(
      async (features) => JSON.parse(JSON.stringify(await (layer.update(features) && rest()))),
      inRow(4, 4, 4),
    );
    const now = moved.find(({ feature, count }) => count === 1 && feature.id === id);
    assert.equal(moved.length, 4);
    close(Math.hypot(now.x - spread.x - 4, now.y - spread.y), 0, 0.01);
    assert.deepEqual((await heard('^mouse|^pointer|hovermove')).slice(1), ['hovermove']);
  });
}
