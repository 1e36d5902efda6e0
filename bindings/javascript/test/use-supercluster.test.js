// React's hook for supercluster, with its import aliased to gsq as a user's bundler would do it.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { build } from 'esbuild';
import Ours from 'gsq/supercluster';
import { act, createElement } from 'react';
import { create } from 'react-test-renderer';
import Theirs from 'supercluster';
import { point } from './data.js';

globalThis.IS_REACT_ACT_ENVIRONMENT = true;
const require = createRequire(import.meta.url);

async function hookWith(Supercluster) {
  const { outputFiles } = await build({
    entryPoints: [require.resolve('use-supercluster')],
    external: ['react', 'supercluster'],
    format: 'cjs',
    bundle: true,
    write: false,
  });
  const module = {};
  new Function('module', 'require', outputFiles[0].text)(module, (name) =>
    name === 'react' ? require(name) : Supercluster,
  );
  return module.exports.default;
}

const points = [
  [10, 50],
  [10.01, 50],
  [10.005, 50],
  [-70, -33],
].map((at, id) => ({ ...point(at, { cluster: false, beds: id + 1 }), id: id + 1 }));
const options = {
  radius: 75,
  maxZoom: 20,
  map: ({ beds }) => ({ beds }),
  reduce: (sum, { beds }) => void (sum.beds += beds),
};
const bounds = [-180, -85, 180, 85];

/** What a component sees as its map starts, moves and gets other data. */
async function run(Supercluster) {
  const useSupercluster = await hookWith(Supercluster);
  const seen = [];
  let latest, root;
  function Markers(props) {
    latest = useSupercluster(props);
    return null;
  }
  await act(() => void (root = create(null)));
  for (const props of [
    { points: [], bounds: null, zoom: undefined },
    { points, bounds: [NaN, NaN, NaN, NaN], zoom: 3, options },
    { points, bounds, zoom: 3.3, options },
    { points, bounds: [0, 40, 20, 60], zoom: 18, options },
    { points: points.slice(1), bounds, zoom: 3, options: { ...options, radius: '40' } },
  ]) {
    await act(() => root.update(createElement(Markers, props)));
    const { clusters, supercluster } = latest;
    assert.equal(new Set(clusters.map(({ id }) => id)).size, clusters.length);
    const leaves = ({ id, properties }) =>
      properties.cluster
        ? supercluster
            .getLeaves(id)
            .map((leaf) => leaf.id)
            .sort()
        : [id];
    seen.push(clusters.map((cluster) => `${leaves(cluster)}: ${cluster.properties.beds}`).sort());
  }
  await act(() => root.unmount());
  return seen;
}

test('use-supercluster shows the same markers as with supercluster', async (context) => {
  // React says each time that its test renderer is deprecated.
  context.mock.method(console, 'error', () => {});
  const seen = await run(Ours);
  assert.deepEqual(seen[2], ['1,2,3: 6', '4: 4']);
  assert.deepEqual(seen, await run(Theirs));
});
