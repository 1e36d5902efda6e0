// Finding a feature, and moving the map to it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inRow } from '../driver.js';

export function finding(visitor) {
  const { run, showing } = visitor;

  test('reveal zooms, pans and spreads until a feature shows', async () => {
    await showing(inRow(0, 6, 3000, ...Array(70).fill(-900)));
    assert.deepEqual(await run(() => [layer.markerOf(1).count, layer.markerOf(2), layer.markerOf('nobody')]), [
      2,
      null,
      null,
    ]);
    for (const [id, spread] of [
      [1, false],
      [2, false],
      [3, true],
      [72, true],
    ]) {
      const marker = await run((id) => layer.reveal(id), id);
      assert.deepEqual([marker.feature.id, marker.count, marker.spread], [id, 1, spread]);
      assert.ok(marker.x > 0 && marker.x < 800 && marker.y > 0 && marker.y < 500);
      assert.equal(await run((id) => layer.markerOf(id).key, id), marker.key);
    }
    await assert.rejects(
      run(() => layer.reveal('nobody')),
      /no feature with the id "nobody"/,
    );
    assert.equal(await run(() => layer.setFilter(({ id }) => id > 0).reveal(0)), null);
  });

  test('select takes a feature out of its count, on top, and moves no other marker', async () => {
    const before = await run(() => show(towns, {}, [12, 48], 4));
    const holder = before.find(({ count, x, y }) => count > 3 && Math.hypot(x - 400, y - 250) < 150);
    const after = await run((id) => layer.select(id) && rest(), holder.feature.id);
    const plain = (markers) => markers.map(({ key, x, y, width, count }) => [key, x, y, width, count]);
    const { feature, count, selected } = after.pop();
    assert.deepEqual([feature.id, count, selected], [holder.feature.id, 1, true]);
    assert.deepEqual(
      plain(after),
      plain(before.map((marker) => (marker === holder ? { ...marker, count: marker.count - 1 } : marker))),
    );
    assert.deepEqual(plain(await run(() => layer.select(null) && rest())), plain(before));
  });

  test('a later move wins over a fit or a reveal that is pending', async () => {
    await showing([]);
    const outcome = await run(
      async (features) => {
        const zooms = [];
        for (const start of [() => layer.zoomToFit(), () => layer.reveal(1)]) {
          const pending = layer.setData(features) && start();
          host.jump([zooms.length + 30, 30], 5);
          await pending;
          await rest();
          zooms.push(host.zoom());
        }
        return zooms;
      },
      inRow(0, 5),
    );
    assert.deepEqual(outcome, [5, 5]);
  });
}
