// MapLibre's cameras and conventions.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { point } from '../../data.js';
import { counts, inRow, overlaps, total } from '../driver.js';

export function maplibre(visitor) {
  const { run, settled, showing, heard, click } = visitor;

  test('markers stay apart, and on their places, when the map is tilted or rotated', async () => {
    await run(() => useHost({}).then(() => show(towns, {}, [12, 48], 4)));
    for (const [pitch, bearing, shape] of [
      [0, 40, 'circle'],
      [0, 40, 'square'],
      [45, 200, 'square'],
      [70, -30, 'circle'],
    ]) {
      await run(
        (pitch, bearing, shape) => {
          host.map.setMaxPitch(70).jumpTo({ pitch, bearing, padding: { left: 50, top: 20, right: 0, bottom: 0 } });
          layer.setOptions({ shape });
        },
        pitch,
        bearing,
        shape,
      );
      const markers = await settled();
      const expected = await run(() => layer.getMarkers().map(({ lon, lat }) => ({ ...host.project(lon, lat) })));
      assert.deepEqual([markers.length > 20, overlaps(markers)], [true, 0]);
      const misplaced = markers.filter(({ x, y }, at) => Math.hypot(x - expected[at].x, y - expected[at].y) > 0.1);
      assert.deepEqual(misplaced, []);
    }
    await visitor.screenshot('tilted');
  });

  test('it is also a custom layer of the style', async () => {
    await showing(inRow(0));
    assert.equal(total(await run(() => host.map.addLayer(layer.remove()) && rest())), 1);
    assert.deepEqual(await run(() => [layer.remove() && workers.size, host.map.getLayersOrder()]), [0, []]);
  });

  test('as a layer of the style it follows visibility, a zoom range, and a new style', async () => {
    await run(() => useHost({}));
    await showing(inRow(0));
    const seen = await run(async () => {
      const { map } = host;
      map.addLayer(layer.remove());
      const seen = [];
      for (const change of [
        () => map.setLayoutProperty(layer.id, 'visibility', 'none'),
        () => map.setLayoutProperty(layer.id, 'visibility', 'visible'),
        () => map.setLayerZoomRange(layer.id, 11, 20),
        () => map.setZoom(12),
        () => map.setStyle({ version: 8, sources: {}, layers: [] }, { diff: false }),
      ]) {
        await change().once('idle');
        if (workers.size > 0) await rest();
        seen.push([layer.getMarkers().length, document.querySelector('.gsq-layer')?.checkVisibility() ?? 'gone']);
      }
      return seen;
    });
    assert.deepEqual(seen, [
      [0, false],
      [1, true],
      [0, false],
      [1, true],
      [0, 'gone'],
    ]);
  });

  test("the map's own click listener can tell a marker", async () => {
    await showing(inRow(0));
    await run(
      () => void host.map.on('click', ({ point }) => events.push({ type: `map ${layer.markerAt(point)?.count}` })),
    );
    await click({ x: 400, y: 250 });
    await click({ x: 100, y: 250 });
    assert.deepEqual(await heard('^map'), ['map 1', 'map undefined']);
    await run(() => useHost());
  });

  test('a tilted map has markers on every copy of the world, and none in the sky', async () => {
    await run(() => useHost({ maxPitch: 85 }));
    await showing([point([170, 0])], {}, [0, 0], 0);
    assert.deepEqual(counts(await run(() => host.map.setPitch(2) && rest())), [1, 1]);
    await run(() => show(towns, {}, [12, 40], 8));
    const markers = await run(() => host.map.setPitch(75) && rest());
    await visitor.screenshot('horizon');
    // MapLibre's sky begins at 85% of the way to the true horizon. The camera is 750 pixels from the middle.
    const horizon = 250 - 0.85 * 750 * Math.tan((15 * Math.PI) / 180);
    const highest = Math.min(...markers.map(({ y }) => y));
    assert.ok(highest >= horizon - 0.5 && highest < horizon + 60, `${highest}, ${horizon}`);
    assert.equal(overlaps(markers), 0);
  });

  test('without copies of the world, no cluster reaches across the antimeridian', async () => {
    await run(() => useHost({ renderWorldCopies: false }));
    await visitor.resize({ width: 512, height: 500 });
    const markers = await showing([point([178.4, 0]), point([-175.2, 0])], {}, [0, 0], 0);
    await visitor.resize();
    assert.deepEqual(markers.map(({ lon }) => lon.toFixed(1)).sort(), ['-175.2', '178.4']);
  });

  test('on terrain every point on the screen has a marker, on the ground', async () => {
    const { missing, seen, off, markers } = await run(async () => {
      await useHost({});
      const grid = Array.from({ length: 900 }, (_, id) =>
        point([((id % 30) - 15) / 900, (Math.floor(id / 30) - 20) / 900], {}, id),
      );
      await show(grid, {}, [0, -0.006], 15);
      await raiseCone();
      const markers = await rest();
      const shown = grid.filter(({ geometry }) => {
        const { x, y } = host.project(...geometry.coordinates);
        return x > 0 && y > 0 && x < 800 && y < 500;
      });
      // Behind the summit a cluster may have to move aside.
      const off = markers
        .filter(({ count }) => count === 1)
        .map((marker) => distance(marker, host.project(marker.lon, marker.lat)));
      return {
        missing: shown.filter(({ id }) => !layer.markerOf(id)).length,
        seen: shown.length,
        off: Math.max(...off),
        markers,
      };
    });
    await visitor.screenshot('terrain');
    assert.ok(seen > 100 && off < 4, `${seen} points, ${off} pixels off`);
    assert.deepEqual([missing, overlaps(markers)], [0, 0]);
  });

  if (visitor.host === 'maplibre4') return;

  test('fitted symbols stay many, and near their size, on a globe and under a tilt', async () => {
    await run(() => useHost({}));
    for (const [type, pitch] of [
      ['globe', 0],
      ['mercator', 60],
    ]) {
      const markers = await run(
        async (type, pitch) => {
          const weight = ({ properties }) => properties.population || 1;
          await show(towns, { size: { law: 'sqrt' }, weight, label: () => '' }, [80, 30], 2);
          return host.map.setProjection({ type }).setPitch(pitch) && (await rest()).map(({ width }) => width);
        },
        type,
        pitch,
      );
      assert.ok(markers.length > 300 && Math.max(...markers) < 100, `${markers.length}, ${Math.max(...markers)}`);
    }
  });

  test('on a globe no markers overlap, the near side lacks none, and the far side has none', async () => {
    for (const zoom of [1, 2]) {
      const { markers, missing, farthest, off } = await run(async (zoom) => {
        await useHost({});
        host.map.setProjection({ type: 'globe' });
        const markers = await show(towns, {}, [12, 48], zoom);
        const apart = ([lng, lat]) => host.map.getCenter().distanceTo({ lng, lat }) / 111_195;
        const visible = towns.filter(({ geometry: { coordinates } }) => {
          const { x, y } = host.project(...coordinates);
          return (
            apart(host.map.unproject([x, y]).toArray()) > apart(coordinates) - 0.01 &&
            Math.min(x, y, 800 - x, 500 - y) > 5
          );
        });
        const lone = markers.filter(({ count, lon, lat }) => count === 1 && apart([lon, lat]) < 45);
        return {
          markers,
          missing: visible.filter(({ id }) => !layer.markerOf(id)).length,
          farthest: Math.max(...markers.filter(({ count }) => count === 1).map(({ lon, lat }) => apart([lon, lat]))),
          off: Math.max(0, ...lone.map((marker) => distance(marker, host.project(marker.lon, marker.lat)))),
        };
      }, zoom);
      assert.ok(markers.length > 15 * zoom && farthest < 90 && off < 0.5, `${markers.length}, ${farthest}, ${off}`);
      assert.deepEqual([missing, overlaps(markers)], [0, 0]);
    }
    await visitor.screenshot('globe');
  });
}
