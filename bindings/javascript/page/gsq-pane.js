// The pane of gsq: its MapLibre layer as anyone would use it.
import { ClusterLayer } from 'gsq/maplibre';
import { overlapping } from './overlaps.js';
import { Pane } from './pane.js';

/** @import { Shape } from 'gsq' */
/** @import { Feature, Filter, Marker } from 'gsq/maplibre' */

export class GsqPane extends Pane {
  layer = new ClusterLayer().addTo(this.map);
  /** Of the last clustering. @type {{ count: number, milliseconds: number } | undefined} */
  #update;
  #hasData = false;
  /** The point whose popup is open. @type {Marker | undefined} */
  #opened;

  constructor() {
    super('gsq');
    const { layer } = this;
    layer.on('update', ({ count, milliseconds }) => {
      this.#update = { count, milliseconds };
      if (layer.loaded()) this.#count();
    });
    layer.on('idle', () => this.#count());
    layer.on('error', ({ error }) => this.showFailure(error));
    for (const type of /** @type {const} */ (['mouseenter', 'clustermouseenter'])) {
      layer.on(type, ({ marker }) => this.showName(this.#placed(marker)));
    }
    for (const type of /** @type {const} */ (['mouseleave', 'clustermouseleave'])) {
      layer.on(type, () => this.showName(undefined));
    }
    layer.on('click', ({ marker }) => this.#open(marker));
    layer.on('deselect', () => this.popup.remove());
  }

  /** @param {Feature[]} features */
  setData(features) {
    this.#hasData = true;
    this.showBusy('replaced');
    this.layer.setData([]).setFilter(null).setData(features);
  }

  /** @param {Filter} filter */
  setFilter(filter) {
    this.showBusy('stale');
    this.layer.setFilter(filter);
  }

  /** @param {{ shape: Shape, scale: number }} style */
  setStyle({ shape, scale }) {
    this.layer.setOptions({ shape, scale });
    if (!this.layer.loaded()) this.showBusy('stale');
  }

  /** @param {Feature[]} moved */
  update(moved) {
    if (this.layer.loaded()) this.layer.update(moved);
  }

  /** @param {boolean} shown */
  setShown(shown) {
    super.setShown(shown);
    this.layer.redraw();
  }

  /** @param {Marker} marker */
  #placed({ key }) {
    return this.layer.getMarkers().find((marker) => marker.key === key);
  }

  /** @param {Marker} marker */
  #open(marker) {
    const placed = this.#placed((this.#opened = marker));
    if (placed) this.showPlaces(placed, [marker.feature]);
  }

  #count() {
    if (!this.#update || !this.#hasData) return;
    const markers = this.layer.getMarkers();
    this.showFigures({ ...this.#update, markers: markers.length, overlaps: overlapping(markers).size });
    // The popup stays on a point that moves.
    const opened = this.#opened && this.popup.isOpen() && this.#placed(this.#opened);
    if (opened) this.popup.setLngLat(this.map.unproject([opened.x, opened.y]));
  }
}
