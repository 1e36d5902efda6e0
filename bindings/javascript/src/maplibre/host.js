// Joins a layer to a MapLibre map: its events, its style and its ways to move.
import { nearestCopy } from '../layer/camera.js';
import { logUnheard } from '../layer/methods.js';
import { spriteUnder } from '../layer/pointer.js';
import { positionOf } from '../layer/space.js';
import { TILE_SIZE, View } from './view.js';

/** @import { Map as MapLibre, MapMouseEvent, MapSourceDataEvent } from 'maplibre-gl' */
/** @import { Host } from '../layer/host.js' */
/** @import { Overlay } from '../layer/overlay.js' */

/** @typedef {import('./emitter.js').Emitter & { id: string, onRemove(): void }} Layer */

/**
 * The style's own object for a layer, if `map.addLayer` has put it there.
 * @param {MapLibre} map
 * @param {{ id: string }} layer
 */
export function styleLayerOf(map, layer) {
  const found = map.style && map.getLayer(layer.id);
  return found && Reflect.get(found, 'implementation') === layer ? found : undefined;
}

/** @implements {Host} */
export class MapLibreHost {
  tileSize = TILE_SIZE;
  #map;
  #layer;
  #view;
  #moves = 0;

  /**
   * @param {MapLibre} map
   * @param {Layer} layer
   */
  constructor(map, layer) {
    this.#map = map;
    this.#layer = layer;
    this.#view = new View(map);
    this.container = map.getContainer();
    this.surface = map.getCanvas();
  }

  /** @type {Host['connect']} */
  connect(overlay, signal) {
    const [map, layer] = [this.#map, this.#layer];
    const isInStyle = styleLayerOf(map, layer) !== undefined;
    const followStyle = () => {
      const own = styleLayerOf(map, layer);
      if (own) overlay.hidden = own.isHidden(map.getZoom());
      // A style that is replaced without a diff drops its custom layers, and does not tell them.
      else if (isInStyle) layer.onRemove();
    };
    const terrainChanged = () => {
      this.#view.terrainChanged();
      overlay.invalidate();
    };
    /** @type {Record<string, (event: any) => unknown>} */
    const listeners = {
      render() {
        followStyle();
        if (!signal.aborted) overlay.hostDrew();
      },
      styledata: followStyle,
      styledataloading: followStyle,
      terrain: terrainChanged,
      sourcedata: (/** @type {MapSourceDataEvent} */ { sourceId }) =>
        sourceId === map.getTerrain()?.source && terrainChanged(),
      movestart: () => this.#moves++,
      moveend: () => overlay.invalidate(),
      // A map at rest announces a change of its size as a move.
      resize: () => map.isMoving() || this.#moves--,
      click: (/** @type {MapMouseEvent} */ { originalEvent }) => this.#clicked(overlay, originalEvent, signal),
      remove: () => layer.onRemove(),
    };
    for (const [type, listener] of Object.entries(listeners)) {
      map.on(/** @type {'click'} */ (type), listener);
      signal.addEventListener('abort', () => map.off(/** @type {'click'} */ (type), listener));
    }
    this.#listenForMenus(overlay, signal);
    ([...map.getCanvasContainer().querySelectorAll('.gsq-layer')].at(-1) ?? this.surface).after(overlay.element);
    followStyle();
  }

  /**
   * An open popup closes at the map's click. The layer acts when all listeners have had that, so that a popup which it
   * opens stays open.
   * @param {Overlay} overlay
   * @param {MouseEvent} event
   * @param {AbortSignal} signal
   */
  #clicked(overlay, event, signal) {
    const sprite = spriteUnder(overlay, this.container, event);
    if (!sprite) overlay.interaction.dismiss();
    else queueMicrotask(() => signal.aborted || overlay.interaction.activate(sprite, event));
  }

  /**
   * MapLibre tells a right click from a drag that rotates. But while its event has a listener, the browser's menu is
   * off all over the map. So the layer listens only for a press on a marker, and only if it has a listener itself.
   * @param {Overlay} overlay
   * @param {AbortSignal} signal
   */
  #listenForMenus(overlay, signal) {
    /** @param {MapMouseEvent} event */
    const openMenu = ({ originalEvent }) => {
      const sprite = spriteUnder(overlay, this.container, originalEvent);
      if (sprite) overlay.interaction.openMenu(sprite, originalEvent);
    };
    /** @param {MouseEvent} event */
    const pressed = (event) => {
      const count = spriteUnder(overlay, this.container, event)?.target.marker.count;
      this.#map.off('contextmenu', openMenu);
      if (count && this.#layer.listens(count > 1 ? 'clustercontextmenu' : 'contextmenu'))
        this.#map.on('contextmenu', openMenu);
    };
    this.container.addEventListener('contextmenu', pressed, { signal, capture: true });
    signal.addEventListener('abort', () => this.#map.off('contextmenu', openMenu));
  }

  moves() {
    return this.#moves;
  }

  /** @type {Host['camera']} */
  camera(lastX) {
    return this.#view.camera(lastX);
  }

  maxZoom() {
    return this.#map.getMaxZoom();
  }

  /** @type {Host['positionAt']} */
  positionAt(camera, x, y, dx, dy) {
    const map = this.#map;
    const position = positionOf(undefined, x - Math.round(camera.pose.x - this.#centreX), y);
    if (Math.hypot(dx, dy) < 1e-6) return position;
    const point = map.project(position);
    return map.unproject([point.x + dx, point.y + dy]).toArray();
  }

  /** @type {Host['zoomTo']} */
  async zoomTo(x, y, zoom) {
    const map = this.#map;
    map.easeTo({
      center: positionOf(undefined, map.getRenderWorldCopies() ? nearestCopy(x, this.#centreX) : x, y),
      zoom,
    });
    const moves = this.#moves;
    if (map.isMoving()) await map.once('moveend');
    return moves === this.#moves ? 'arrived' : 'interrupted';
  }

  /** @type {Host['fit']} */
  fit(box, padding, maxZoom) {
    this.#map.fitBounds([...box], { padding, maxZoom, linear: true, bearing: this.#map.getBearing() });
  }

  /** @type {Host['emit']} */
  emit(type, { target, position, ...event }) {
    if (!this.#layer.listens(type)) return logUnheard(type, event);
    const about = target &&
      position && {
        marker: target.marker,
        feature: target.marker.feature,
        lngLat: { lng: position[0], lat: position[1] },
      };
    this.#layer.fire(type, { ...event, ...about });
  }

  get #centreX() {
    return (this.#map.getCenter().lng + 180) / 360;
  }
}
