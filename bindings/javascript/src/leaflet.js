// The cluster layer for Leaflet. leaflet-types.ts has its types.
import { hiddenField } from './hidden.js';
import { positionsOf } from './layer/features.js';
import { attach, detach, partsOf, setUp, withClusterMethods } from './layer/methods.js';
import { LeafletHost } from './leaflet/host.js';
import { L } from './leaflet/library.js';
import { StandIn, StandIns } from './leaflet/stand-ins.js';
import { planeOf } from './leaflet/view.js';

export { drawMarker } from './layer/marker-style.js';

/** @import * as leaflet from 'leaflet' */
/** @import { ClusterOptions, Features } from './layer/types.js' */

/** @type {ReturnType<typeof hiddenField<StandIns>>} */
const standIns = hiddenField();

/**
 * A group whose layers are the stand-ins of the features that it shows. Each method of a group works on those, or
 * throws and says what to use.
 */
export class ClusterLayer extends withClusterMethods(L.FeatureGroup) {
  /**
   * @param {Features | string} [data]
   * @param {ClusterOptions & leaflet.LayerOptions} [options]
   */
  constructor(data = [], { pane = 'markerPane', attribution, ...options } = {}) {
    super();
    L.Util.setOptions(this, { pane, attribution });
    standIns.set(this, new StandIns(this));
    setUp(this, data, options);
  }

  /**
   * Leaflet calls it at once, and `onAdd` only when the map has a view.
   * @param {leaflet.Map} map
   */
  beforeAdd(map) {
    partsOf(this).store.setPlane(planeOf(/** @type {leaflet.CRS} */ (map.options.crs)));
    return this;
  }

  /** @param {leaflet.Map} map */
  onAdd(map) {
    attach(this, new LeafletHost(map, this, standIns.get(this)));
    const zIndex = Reflect.get(this.options, 'zIndex');
    return zIndex === undefined ? this : this.setZIndex(zIndex);
  }

  onRemove() {
    detach(this);
    return this;
  }

  /** @param {{ padding?: number, maxZoom?: number }} options */
  async zoomToFit({ padding = 48, maxZoom = 16 } = {}) {
    const { store, overlay } = partsOf(this);
    if (!overlay) {
      while (store.fetching) await store.fetched;
      // The layer starts only once its map has a view. This gives it one, unless the page has done so meanwhile.
      const [map, bounds] = [/** @type {leaflet.Map | undefined} */ (Reflect.get(this, '_mapToAdd')), this.getBounds()];
      if (!map || partsOf(this).overlay || !bounds.isValid()) return;
      map.fitBounds(bounds, { padding: [padding, padding], maxZoom });
    }
    await super.zoomToFit({ padding, maxZoom });
  }

  getBounds() {
    const bounds = new L.LatLngBounds(/** @type {any} */ (undefined));
    for (const feature of partsOf(this).store.table.shownFeatures())
      for (const [lon, lat] of /** @type {unknown[][]} */ (positionsOf(feature)))
        bounds.extend([Number(lat), Number(lon)]);
    return bounds;
  }

  toGeoJSON() {
    return /** @type {any} */ ({ type: 'FeatureCollection', features: partsOf(this).store.table.shownFeatures() });
  }

  /**
   * @param {(layer: leaflet.Layer) => void} visit
   * @param {unknown} [context]
   */
  eachLayer(visit, context) {
    for (const feature of partsOf(this).store.table.shownFeatures())
      visit.call(context, standIns.get(this).of(feature));
    return this;
  }

  /** @param {number} id */
  getLayer(id) {
    return this.getLayers().find((layer) => this.getLayerId(layer) === id);
  }

  /** @param {leaflet.Layer | number} layer */
  hasLayer(layer) {
    const found = typeof layer === 'number' ? this.getLayer(layer) : layer;
    const { table } = partsOf(this).store;
    if (!(found instanceof StandIn) || !standIns.get(this).has(found)) return false;
    return table.rowsOf(found.feature)?.some((row) => table.isShown(row)) ?? false;
  }

  /** @param {leaflet.Layer | number} layer */
  removeLayer(layer) {
    const found = /** @type {StandIn} */ (typeof layer === 'number' ? this.getLayer(layer) : layer);
    return found && this.hasLayer(found) ? this.remove(found.feature) : this;
  }

  clearLayers() {
    return this.setData([]);
  }

  bringToFront() {
    const element = partsOf(this).overlay?.element;
    element?.parentElement?.append(element);
    return this;
  }

  bringToBack() {
    const element = partsOf(this).overlay?.element;
    element?.parentElement?.prepend(element);
    return this;
  }

  /** @param {number} zIndex */
  setZIndex(zIndex) {
    // Leaflet's control of layers numbers every layer that has this method, also those that are on no map yet.
    L.Util.setOptions(this, { zIndex });
    const { overlay } = partsOf(this);
    if (overlay) overlay.element.style.zIndex = String(zIndex);
    return this;
  }

  /** Without it, Leaflet would walk over all layers of the group for each tooltip, to find their elements. */
  getElement() {}

  /** @param {leaflet.LatLngExpression} [latlng] */
  openPopup(latlng) {
    refuseWithoutMarker(this.getPopup());
    return super.openPopup(latlng);
  }

  /** @param {leaflet.LatLngExpression} [latlng] */
  openTooltip(latlng) {
    refuseWithoutMarker(this.getTooltip());
    return super.openTooltip(latlng);
  }

  togglePopup() {
    return this.isPopupOpen() ? this.closePopup() : this.openPopup();
  }

  toggleTooltip() {
    return this.isTooltipOpen() ? this.closeTooltip() : this.openTooltip();
  }

  /**
   * @param {Parameters<leaflet.Layer['bindTooltip']>[0]} content
   * @param {leaflet.TooltipOptions} [options]
   */
  bindTooltip(content, options) {
    if (options?.permanent) refuse('permanent tooltip', 'the option label or element');
    return super.bindTooltip(content, options);
  }

  addLayer() {
    return refuse('addLayer', 'add(marker.toGeoJSON())');
  }

  setStyle() {
    return refuse('setStyle', 'setOptions');
  }

  invoke() {
    return refuse('invoke', 'eachLayer');
  }
}

/**
 * @param {string} what
 * @param {string} instead
 * @returns {never}
 */
function refuse(what, instead) {
  throw new TypeError(`gsq's layer draws GeoJSON, not Leaflet's markers, so it has no ${what}: use ${instead}`);
}

/**
 * A popup or a tooltip opens on the marker that it was last on.
 * @param {leaflet.DivOverlay | undefined} overlay
 */
function refuseWithoutMarker(overlay) {
  if (overlay && !(Reflect.get(overlay, '_source') instanceof StandIn))
    refuse('first marker to open on', 'reveal(id, { open: true })');
}
