// Joins a layer to a Leaflet map, of version 1 or 2: its events, its panes and its ways to move.
import { nearestCopy } from '../layer/camera.js';
import { logUnheard } from '../layer/methods.js';
import { spriteUnder } from '../layer/pointer.js';
import { positionOf } from '../layer/space.js';
import { L } from './library.js';
import { StandIn } from './stand-ins.js';
import { TILE_SIZE, View } from './view.js';

/** @import * as leaflet from 'leaflet' */
/** @import { Host } from '../layer/host.js' */
/** @import { Overlay } from '../layer/overlay.js' */
/** @import { StandIns } from './stand-ins.js' */

/** For a map that has no greatest zoom, as one without tiles has not. */
const USUAL_MAX_ZOOM = 22;
/** Leaflet 1 has the first name of each, and Leaflet 2 the second. @type {Record<string, string[]>} */
const EVENT_NAMES = {
  mouseenter: ['mouseover', 'pointerover'],
  mouseleave: ['mouseout', 'pointerout'],
  clustermouseenter: ['clustermouseover', 'clusterpointerover'],
  clustermouseleave: ['clustermouseout', 'clusterpointerout'],
};

/** @implements {Host} */
export class LeafletHost {
  tileSize = TILE_SIZE;
  #map;
  #layer;
  #standIns;
  #view;
  #moves = 0;
  /** The stand-ins of the markers that a popup and a tooltip follow. @type {Record<string, StandIn | undefined>} */
  #followed = {};

  /**
   * @param {leaflet.Map} map
   * @param {leaflet.FeatureGroup} layer
   * @param {StandIns} standIns
   */
  constructor(map, layer, standIns) {
    this.#map = map;
    this.#layer = layer;
    this.#standIns = standIns;
    this.#view = new View(map);
    this.plane = this.#view.plane;
    this.container = this.surface = map.getContainer();
  }

  /** @type {Host['connect']} */
  connect(overlay, signal) {
    const [map, view] = [this.#map, this.#view];
    // The pane moves with the map, and the overlay has to stay where the screen is.
    const place = () => L.DomUtil.setPosition(overlay.element, map.containerPointToLayerPoint([0, 0]));
    const follow = () => {
      place();
      overlay.hostDrew();
    };
    /** @type {leaflet.LeafletEventHandlerFnMap} */
    const listeners = {
      move: follow,
      viewreset: follow,
      resize: follow,
      movestart: () => this.#moves++,
      zoomanim(event) {
        view.startZoom(event);
        overlay.invalidate();
      },
      zoomend() {
        view.endZoom();
        follow();
      },
      preclick: (event) => Reflect.get(event, 'overlay') === overlay || overlay.interaction.dismiss(),
    };
    map.on(listeners);
    signal.addEventListener('abort', () => map.off(listeners));
    this.#takeClicks(overlay, signal);
    this.#layer.getPane()?.append(overlay.element);
    place();
  }

  /**
   * As on Leaflet's own markers, a click goes neither to the map nor to a layer beneath. It is taken on its way down
   * to those, or on its way up from the overlay's own elements, whose listeners come first.
   * @param {Overlay} overlay
   * @param {AbortSignal} signal
   */
  #takeClicks(overlay, signal) {
    const map = this.#map;
    /** @param {MouseEvent} event */
    const take = (event) => {
      const isOnOverlay = overlay.element.contains(/** @type {Node} */ (event.target));
      if (isOnOverlay && event.currentTarget !== overlay.element) return;
      const sprite = spriteUnder(overlay, this.container, event);
      if (!sprite) return;
      if (event.type === 'contextmenu') {
        const type = sprite.target.marker.count > 1 ? 'clustercontextmenu' : 'contextmenu';
        if (!this.#standInOf(sprite.target).listens(/** @type {'click'} */ (type), true)) return;
        event.preventDefault();
        event.stopPropagation();
        return overlay.interaction.openMenu(sprite, event);
      }
      if ([map.dragging, map.boxZoom].some((handler) => /** @type {any} */ (handler)?.moved())) return;
      event.stopPropagation();
      // It closes popups. That of a marker which is clicked again is left for the click to close.
      if (overlay.interaction.clicked?.sprite !== sprite) map.fire('preclick', { originalEvent: event, overlay });
      overlay.interaction.activate(sprite, event);
    };
    for (const type of /** @type {const} */ (['click', 'contextmenu'])) {
      this.container.addEventListener(type, take, { signal, capture: true });
      overlay.element.addEventListener(type, take, { signal });
    }
  }

  moves() {
    return this.#moves;
  }

  /** @type {Host['camera']} */
  camera(lastX) {
    return this.#view.camera(lastX);
  }

  maxZoom() {
    const zoom = this.#map.getMaxZoom();
    return Math.log2(this.#map.getZoomScale(Number.isFinite(zoom) ? zoom : USUAL_MAX_ZOOM, 0));
  }

  /** @type {Host['positionAt']} */
  positionAt({ pose }, x, y, dx, dy) {
    const copies = this.plane ? 0 : Math.round(pose.x - this.#centreX);
    return positionOf(this.plane, x - copies + dx / pose.worldSize, y + dy / pose.worldSize);
  }

  /** @type {Host['zoomTo']} */
  async zoomTo(x, y, zoom) {
    const map = this.#map;
    const [lon, lat] = positionOf(this.plane, this.plane ? x : nearestCopy(x, this.#centreX), y);
    // A move that is under way ends first, with its own event. Leaflet would drop a zoom that is asked for during one.
    if (Reflect.get(map, '_animatingZoom')) await new Promise((resolve) => map.once('moveend', resolve));
    map.stop();
    const [moves, ended] = [this.#moves, new Promise((resolve) => map.once('moveend', resolve))];
    // Leaflet would round to the nearest step of its zoom, which may lie before the split.
    const [{ zoomSnap }, wanted] = [map.options, map.getScaleZoom(2 ** zoom, 0)];
    map.setView([lat, lon], zoomSnap && zoomSnap > 1 ? Math.ceil(wanted / zoomSnap) * zoomSnap : wanted);
    await ended;
    return this.#moves > moves + 1 ? 'interrupted' : 'arrived';
  }

  /** @type {Host['fit']} */
  fit([west, south, east, north], padding, maxZoom) {
    this.#map.fitBounds(new L.LatLngBounds([south, west], [north, east]), { padding: [padding, padding], maxZoom });
  }

  /** @type {Host['emit']} */
  emit(name, { target, position, ...event }) {
    const layer = this.#layer;
    if (!target || !position) {
      if (!layer.listens(/** @type {'click'} */ (name), true)) return logUnheard(name, event);
      return void layer.fire(name, event, true);
    }
    const [{ marker }, latlng] = [target, new L.LatLng(position[1], position[0])];
    const standIn = this.#follow(name, target).standFor(this.#map, target, latlng);
    for (const type of EVENT_NAMES[name] ?? [name])
      standIn.fire(type, { ...event, marker, feature: marker.feature, latlng }, true);
    if (name === 'deselect') for (const owner of [layer, standIn]) owner.closePopup();
    // Leaflet moves a tooltip at `move`, although the pointer may be on another marker than the one that was clicked.
    const hovered = this.#followed.hovermove;
    if (name.endsWith('move') && hovered)
      for (const owner of [layer, hovered]) owner.getTooltip()?.setLatLng(hovered.getLatLng());
  }

  /**
   * The stand-in to fire an event on. It stays the same while a marker is followed, whatever edits do to its feature.
   * A popup follows its marker by `move`, from a click to `deselect`. A tooltip follows by `hovermove`, from the
   * pointer's entering to its leaving.
   * @param {string} name
   * @param {import('../layer/targets.js').Target} target
   */
  #follow(name, target) {
    const [followed, { count, feature }] = [this.#followed, target.marker];
    const role = /click|^move|deselect/.test(name) ? 'move' : /mouse|hover/.test(name) ? 'hovermove' : 'none';
    const kept = /move$|deselect|leave/.test(name) ? followed[role] : undefined;
    const standIn = kept && count === 1 ? this.#standIns.adopt(kept, feature) : (kept ?? this.#standInOf(target));
    followed[role] = /deselect|leave/.test(name) ? undefined : standIn;
    return standIn;
  }

  /** @param {import('../layer/targets.js').Target} target */
  #standInOf({ marker: { count, feature } }) {
    return count > 1 ? new StandIn(this.#layer, feature) : this.#standIns.of(feature);
  }

  get #centreX() {
    return (this.#map.getCenter().lng + 180) / 360;
  }
}
