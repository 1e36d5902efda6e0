import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { ClusterMap } from 'gsq';

/** The map that tests/map/saved.rs calls its sample. */
function sample(aspect) {
  const column = (entry) => Array.from({ length: 90 }, (_, row) => entry(row));
  const rows = {
    x: column((row) => 170 + (row ** 2 % 23)),
    y: column((row) => (row ** 3 % 37) / 4),
    weight: column((row) => 1 + row),
    keep: column((row) => row % 6 < 5),
  };
  const size = { law: 'steps', steps: [[0, 40], [100, 60], [750, 80]], padding: 2 }; // prettier-ignore
  return ClusterMap.build(rows, { size, shape: 'circle', tileSize: 256, maxZoom: 9, aspect });
}

function answers(map) {
  const byId = (clusters) => clusters.sort((a, b) => a.id - b.id);
  const zooms = [0, 2.5, 4, 6, 10];
  return [
    { ...map, aspect: map.aspect, padding: map.padding },
    map.merges(),
    map.rows(map.root),
    zooms.map((zoom) => [
      byId(map.clusters(zoom)),
      byId(map.clusters(zoom, [178, 2, -175, 6])),
      map.clustersOfRows(zoom),
    ]),
    map.tiles(6).map(String).sort(),
  ];
}

for (const [version, aspect] of [
  [1, 1],
  [2, 0.25],
]) {
  test(`a map of format ${version} opens whole, and can be saved again`, () => {
    const bytes = readFileSync(new URL(`../../../tests/map/version-${version}.gsq`, import.meta.url));
    assert.equal(bytes[8], version);
    const map = ClusterMap.open(bytes);
    for (const opened of [map, ClusterMap.open(map.save())]) assert.deepEqual(answers(opened), answers(sample(aspect)));
  });
}
