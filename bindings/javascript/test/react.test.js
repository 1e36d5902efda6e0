import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ClusterLayer } from 'gsq/maplibre';
import { Clusters } from 'gsq/react';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';

test('a server can import and render the component', () => {
  const clusters = createElement(Clusters, { layer: ClusterLayer, map: null, data: [] }, () => 'marker');
  assert.equal(renderToString(createElement('p', null, clusters)), '<p></p>');
});
