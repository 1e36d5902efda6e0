// A cluster layer as a React component, for react-map-gl and react-leaflet. react-types.ts has its types.
//
// It is handed the layer's class, and imports neither host. So a server can import it, and a bundler looks for no
// host that the page does not use.
'use client';
import {
  forwardRef,
  useEffect,
  useImperativeHandle,
  useLayoutEffect,
  useRef,
  useState,
  useSyncExternalStore,
} from 'react';
import { createPortal } from 'react-dom';

/** @import { Marker } from './layer/types.js' */

/** The events of each listener, as MapLibre's layer and Leaflet's name them. */
const EVENTS = {
  onClick: ['click'],
  onClusterClick: ['clusterclick'],
  onContextMenu: ['contextmenu'],
  onClusterContextMenu: ['clustercontextmenu'],
  onMouseEnter: ['mouseenter', 'pointerover'],
  onMouseLeave: ['mouseleave', 'pointerout'],
  onClusterMouseEnter: ['clustermouseenter', 'clusterpointerover'],
  onClusterMouseLeave: ['clustermouseleave', 'clusterpointerout'],
  onMove: ['move'],
  onHoverMove: ['hovermove'],
  onDeselect: ['deselect'],
  onUpdate: ['update'],
  onInvalid: ['invalid'],
  onError: ['error'],
};

/** On a server no effect runs, and React 18 warns of a layout effect. */
const useEarlyEffect = typeof document === 'undefined' ? useEffect : useLayoutEffect;

// React 18 passes no `ref` as a prop.
export const Clusters = /* @__PURE__ */ forwardRef(ClustersWithRef);

/**
 * @param {Record<string, any>} props
 * @param {import('react').Ref<unknown>} ref
 */
function ClustersWithRef(props, ref) {
  const { layer: Layer, map, data, selected, children, id, pane, attribution, onMarkers, ...rest } = props;
  const [layer, setLayer] = useState(/** @type {any} */ (null));
  const [holders] = useState(() => new Holders());
  const options = Object.fromEntries(Object.entries(rest).filter(([name]) => !(name in EVENTS)));
  if (children) options.element = holders.element;
  /** The options that the layer has. */
  const given = useRef(/** @type {Record<string, unknown>} */ ({}));

  useEffect(() => {
    if (!map) return;
    const own = Object.entries({ id, pane, attribution, workerUrl: rest.workerUrl }).filter(([, value]) => value);
    // react-map-gl hands out a wrapper of the map.
    const made = new Layer([], Object.fromEntries(own)).addTo(map.getMap?.() ?? map);
    given.current = {};
    setLayer(made);
    return () => {
      made.remove();
      setLayer(null);
    };
  }, [Layer, map, id, pane, attribution]);

  useEffect(() => {
    if (!layer) return;
    const names = Object.keys({ ...given.current, ...options }).filter((name) => options[name] !== given.current[name]);
    if (names.length > 0) layer.setOptions(Object.fromEntries(names.map((name) => [name, options[name]])));
    given.current = options;
  });
  useEffect(() => void layer?.setData(data ?? []), [layer, data]);
  useEffect(() => void layer?.select(selected), [layer, selected]);
  useImperativeHandle(ref, () => layer, [layer]);
  useListeners(layer, rest);
  useMarkers(layer, onMarkers, holders);

  const shown = useSyncExternalStore(holders.subscribe, holders.list, holders.list);
  return children ? shown.map(({ element, marker, key }) => createPortal(children(marker), element, key)) : null;
}

/**
 * Only the events that have a listener are listened to, as the layer logs an error that has none.
 * @param {any} layer
 * @param {Record<string, any>} props
 */
function useListeners(layer, props) {
  useEarlyEffect(() => {
    const pairs = Object.entries(EVENTS).flatMap(([name, types]) =>
      props[name] ? types.map((type) => [type, props[name]]) : [],
    );
    for (const pair of pairs) layer?.on(...pair);
    return () => pairs.forEach((pair) => layer?.off(...pair));
  });
}

/**
 * Tells of the markers when they have come to rest, and only if they are others. A listener that sets state makes the
 * layer draw again if an option is a new function, and that must not go on for ever.
 * @param {any} layer
 * @param {((markers: Marker[]) => void) | undefined} onMarkers
 * @param {Holders} holders
 */
function useMarkers(layer, onMarkers, holders) {
  const told = useRef(/** @type {unknown[] | undefined} */ (undefined));
  useEarlyEffect(() => {
    const rested = () => {
      holders.changed();
      /** @type {import('./layer/types.js').PlacedMarker[]} */
      const markers = onMarkers ? layer.getMarkers() : [];
      const facts = markers.flatMap(({ x, y, count, weight, selected, feature: { id, properties } }) =>
        [x, y, count, weight, selected, id].concat(Object.values(properties ?? {})),
      );
      const isSame =
        told.current?.length === facts.length && facts.every((fact, at) => Object.is(fact, told.current?.[at]));
      told.current = facts;
      if (!isSame) onMarkers?.(markers);
    };
    layer?.on('idle', rested);
    return () => void layer?.off('idle', rested);
  });
}

/** The elements that the layer shows, for React to render into. As a store, they are filled before the next paint. */
class Holders {
  /** @type {Map<Element, { element: Element, marker: Marker, key: number }>} */
  #held = new Map();
  /** @type {{ element: Element, marker: Marker, key: number }[] | undefined} */
  #list;
  #count = 0;
  #listener = () => {};

  /** @type {NonNullable<import('./layer/types.js').ClusterOptions['element']>} */
  element = (marker, element = Object.assign(document.createElement('div'), { style: 'display: contents' })) => {
    this.#held.set(element, { element, marker, key: this.#held.get(element)?.key ?? this.#count++ });
    this.changed();
    return element;
  };

  changed() {
    if (this.#list && this.#held.size > 0) queueMicrotask(this.#listener);
    if (this.#held.size > 0) this.#list = undefined;
  }

  /** @param {() => void} listener */
  subscribe = (listener) => {
    this.#listener = listener;
    return () => void (this.#listener = () => {});
  };

  list = () => {
    if (!this.#list) for (const element of this.#held.keys()) if (!element.isConnected) this.#held.delete(element);
    return (this.#list ??= [...this.#held.values()]);
  };
}
