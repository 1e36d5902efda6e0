import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VectorTile } from '@mapbox/vector-tile';
import Ours from 'gsq/supercluster';
import { PbfReader } from 'pbf';
import Theirs from 'supercluster';
import vtpbf from 'vt-pbf';
import { PIXEL, close, places, point } from './data.js';

const WORLD = [-180, -90, 180, 90];
const summing = {
  map: ({ population }) => ({ people: population }),
  reduce: (sum, { people }) => void (sum.people += people),
};
const towns = places.map(({ lon, lat, ...properties }, id) => ({ ...point([lon, lat], properties), id }));
const index = new Ours(summing).load(towns);
const countOf = ({ properties }) => properties?.point_count ?? 1;
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** Groups so clear that both libraries find them, with each kind of feature and each way to abbreviate a count. */
const grouped = [
  { ...point([10, 50], { population: 1 }), id: 'a' },
  { type: 'Feature', properties: { population: 64 }, geometry: null },
  point([10 + 30 * PIXEL, 50], { population: 2 }),
  { ...point([-70.5, -33.25], { population: 4 }), id: 7 },
  point([179.5, 10], { population: 8 }),
  ...[
    [999, 60, -40],
    [1250, -100, 40],
    [10_500, 100, 60],
  ].map(([count, ...position]) => ({
    type: 'Feature',
    properties: { population: 16 },
    geometry: { type: 'MultiPoint', coordinates: Array(count).fill(position) },
  })),
];

/** Without what may differ: the order, the clusters' ids, and the last digits of positions. */
function comparable(features) {
  const text = (feature) => {
    const id = (feature.properties ?? feature.tags).cluster_id;
    return JSON.stringify(feature, (key, value) => {
      if (['id', 'cluster_id'].includes(key) && value === id) return 'the cluster';
      if (key === 'coordinates') return value.map((degrees) => degrees.toFixed(4));
      return value;
    });
  };
  return features?.map(text).sort();
}

for (const [name, options] of Object.entries({
  'the defaults': {},
  'map and reduce': summing,
  'reduce alone': { reduce: (sum, { population }) => void (sum.population += population) },
  'other options': { minZoom: 2, maxZoom: 9, radius: 30, extent: 256, generateId: true, nodeSize: 16, minPoints: 2 },
  'a minZoom above a split': { minZoom: 12 },
})) {
  test(`results are npm supercluster's where the clusters are clear: ${name}`, () => {
    const both = [new Ours(options).load(grouped), new Theirs(options).load(grouped)];
    const same = (ask) => assert.deepEqual(...both.map(ask), String(ask));
    for (const zoom of [-1, 0, 3, 9, 10, 11, 16, 17, 25]) same((one) => comparable(one.getClusters(WORLD, zoom)));
    for (const box of [
      [0, 40, 20, 60],
      [170, 0, -60, 45],
      [530, 0, 550, 20],
      [-500, -99, 500, 99],
      [0, 0, 1, 1],
    ]) {
      same((one) => comparable(one.getClusters(box, 5)));
    }
    for (const tile of [
      [0, 0, 0],
      [1, 0, 0],
      [1, 1, 0],
      [2, 0, 1],
      [5, 16, 10],
      [5, 0, 0],
      [2, 9, 9],
    ]) {
      same((one) => comparable(one.getTile(...tile)?.features));
      same((one) => comparable(one.getTileRaw(...tile)?.features));
    }
    assert.equal(both[0].getTile(5, 0, 0), null);
    for (const count of options.minZoom === 12 ? [999] : [2, 999]) {
      const id = (one) => one.getClusters(WORLD, 3).find((feature) => countOf(feature) === count).id;
      same((one) => one.getClusterExpansionZoom(id(one)));
      same((one) => comparable(one.getChildren(id(one))));
      for (const page of [[], [Infinity], [5, 996], [5, 2000]])
        same((one) => comparable(one.getLeaves(id(one), ...page)));
    }
    for (const one of both) {
      for (const method of ['getChildren', 'getLeaves'])
        assert.throws(() => one[method](1e9), { message: 'No cluster with the specified id.' });
    }
  });
}

test('on real places, children and leaves add up to their cluster', () => {
  assert.equal(total(index.getClusters(WORLD, 2.5).map(countOf)), towns.length);
  for (const cluster of index.getClusters(WORLD, 2).filter((feature) => countOf(feature) > 1)) {
    const { cluster_id: id, point_count: count, people } = cluster.properties;
    const [children, leaves] = [index.getChildren(id), index.getLeaves(id, Infinity)];
    assert.ok(children.length > 1);
    assert.deepEqual([total(children.map(countOf)), leaves.length], [count, count]);
    assert.equal(total(leaves.map((leaf) => leaf.properties.population)), people);
    assert.deepEqual(leaves[0], towns[leaves[0].id]);
    const [lon, lat] = cluster.geometry.coordinates;
    const shownAt = (zoom) => index.getClusters([lon, lat, lon, lat], zoom).some((feature) => feature.id === id);
    const zoom = index.getClusterExpansionZoom(id);
    assert.deepEqual([shownAt(zoom - 1), shownAt(zoom)], [true, false]);
  }
});

test('vt-pbf encodes a tile, in which no markers overlap', () => {
  const tile = index.getTile(3, 4, 2);
  const bytes = vtpbf.fromGeojsonVt({ places: tile }, { version: 2, extent: 512 });
  const layer = new VectorTile(new PbfReader(bytes)).layers.places;
  assert.ok(layer.length > 30);
  assert.equal(layer.length, tile.features.length);
  tile.features.forEach(({ id, tags, geometry: [[x, y]] }, at) => {
    const decoded = layer.feature(at);
    assert.deepEqual(
      [decoded.id, { ...decoded.properties }, { ...decoded.loadGeometry()[0][0] }],
      [id, tags, { x, y }],
    );
    for (const other of tile.features.slice(0, at)) {
      assert.ok(Math.max(Math.abs(other.geometry[0][0] - x), Math.abs(other.geometry[0][1] - y)) >= 40);
    }
  });
});

test('zooms are not rounded, and size and shape reach the library', () => {
  const pair = [point([0, 0]), point([30 * PIXEL, 30 * PIXEL])];
  const lengths = (options, ...zooms) =>
    zooms.map((zoom) => new Ours(options).load(pair).getClusters(WORLD, zoom).length);
  assert.deepEqual(lengths({}, 10.41, 10.42), [1, 2]);
  assert.deepEqual(lengths({ shape: 'circle' }, 9.91, 9.92), [1, 2]);
  assert.deepEqual(lengths({ size: { law: 'linear', scale: 20 } }, 9.41, 9.42), [1, 2]);
  assert.deepEqual(lengths({ maxZoom: 5 }, 5.9, 6), [1, 2]);
});

test('options that cannot be honoured are refused', () => {
  for (const name of ['minPoints', 'radius', 'extent', 'maxZoom', 'minZoom']) {
    assert.throws(() => new Ours({ [name]: NaN }), new RegExp(name));
  }
  assert.deepEqual(
    [new Ours({ maxZoom: Infinity }).options.maxZoom, new Ours({ radius: undefined }).options.radius],
    [30, 40],
  );
});

test('a bad feature is named, and what was loaded stays', () => {
  const one = new Ours();
  assert.throws(() => one.getClusters(WORLD, 0), /call load first/);
  assert.deepEqual(one.load([]).getClusters(WORLD, 0), []);
  one.load([point(['1.5', '2'], null)]);
  const several = grouped.at(-1);
  for (const position of [[0, NaN], [null, 0], ['', 0], [0, 120], [0], undefined]) {
    assert.throws(() => one.load([several, point(position)]), { row: 1, message: /^feature 1: / });
  }
  assert.throws(
    () => one.load([several, { geometry: { type: 'Polygon', coordinates: [] } }]),
    /feature 1 is a Polygon/,
  );
  assert.throws(() => one.load([null]), /feature 0 is not an object/);
  assert.throws(() => one.load({ type: 'FeatureCollection', features: [] }), /array of GeoJSON features/);
  const [kept] = one.getClusters(WORLD, 0);
  close(kept.geometry.coordinates[0], 1.5);
  assert.equal(kept.properties, null);
});
