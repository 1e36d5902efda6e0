import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ClusterMap } from 'gsq';
import { columns, places, point } from './data.js';
import { examplesIn } from './manual.js';

test('the examples of docs/javascript.md run word for word', async (t) => {
  const column = (name) => places.map((place) => place[name]);
  const [draw, animate, log] = [t.mock.fn(), t.mock.fn(), t.mock.method(console, 'log', () => {})];
  Object.assign(globalThis, {
    features: places.map(({ lon, lat, population }) => point([lon, lat], { population })),
    lons: columns.x,
    lats: columns.y,
    people: column('population').map((people) => people || 1),
    names: column('name'),
    kinds: column('country'),
    ...{ zoom: 4, box: [-10, 35, 30, 60], z: 4, x: 8, y: 5, draw, animate, ClusterMap },
  });
  const results = [];
  for (const code of examplesIn('javascript.md')) {
    const resolved = code.replace(/from '(gsq.*)'/g, (_, name) => `from '${import.meta.resolve(name)}'`);
    results.push(await import(`data:text/javascript,${encodeURIComponent(resolved)}`));
    Object.assign(globalThis, results.at(-1));
  }
  const [superclustered, { map }, fitted, , { bytes }] = results;
  assert.equal(results.length, 6);
  assert.ok(superclustered.markers.some(({ properties }) => properties.people > 1e7));
  assert.ok(superclustered.tile.features.length > 20);
  assert.equal(draw.mock.callCount(), map.clusters(4.5, [-10, 35, 30, 60]).length);
  assert.ok(fitted.markers.length > 100 && fitted.markers.every(({ size }) => size <= 80));
  assert.ok(animate.mock.calls.some(({ arguments: [, before, after] }) => after?.count === before?.count + 1));
  assert.match(Buffer.from(bytes).toString(), /sum_people/);
  assert.equal(log.mock.callCount(), 2);
});
