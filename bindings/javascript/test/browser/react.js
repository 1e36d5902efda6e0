// Renders a component under StrictMode, in harness.js's page.
import { Clusters } from 'gsq/react';
import { StrictMode, createElement, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { MapContainer } from 'react-leaflet';

let root;

export function render(Component, props) {
  root ??= createRoot(document.getElementById('map'));
  root.render(createElement(StrictMode, null, createElement(Component, props)));
}

export function unmount() {
  root.unmount();
  root = undefined;
}

export function OnLeaflet(props) {
  const [map, setMap] = useState(null);
  const view = { ref: setMap, center: [0, 0], zoom: 11, style: { height: '100%' } };
  return createElement(MapContainer, view, createElement(Clusters, { map, ...props }));
}
