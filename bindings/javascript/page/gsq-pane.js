// The pane of gsq: its MapLibre layer as anyone would use it.
import { ClusterLayer } from 'gsq/maplibre';
import { optionsOf } from './looks.js';
import { overlapping } from './overlaps.js';
import { Pane } from './pane.js';

/** @import { Feature, Filter, Marker } from 'gsq/maplibre' */

export class GsqPane extends Pane {
  layer = new ClusterLayer().addTo(this.map);
  /** Of the last clustering. @type {{ count: number, milliseconds: number } | undefined} */
  #update;
  #hasData = false;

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
    layer.on('click', ({ marker }) => {
      const placed = this.#placed(marker);
      if (placed) this.showPlaces(placed, [marker.feature]);
    });
    layer.on('move', ({ marker }) => {
      const placed = this.#placed(marker);
      if (placed) this.popup.setLngLat(this.map.unproject([placed.x, placed.y]));
    });
    layer.on('hovermove', ({ marker }) => this.showName(this.#placed(marker)));
    layer.on('deselect', () => this.popup.remove());
  }

  /** @param {Feature[]} features */
  setData(features) {
    this.#hasData = true;
    this.showBusy('replaced');
    this.layer.setData([]).setFilter(null).select(null).setData(features);
  }

  /** @param {Filter} filter */
  setFilter(filter) {
    this.showBusy('stale');
    this.layer.setFilter(filter);
  }

  /** @param {Parameters<typeof optionsOf>[0]} style */
  setStyle(style) {
    this.layer.setOptions(optionsOf(style));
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

  #count() {
    if (!this.#update || !this.#hasData) return;
    const markers = this.layer.getMarkers();
    // The points of an open stack, and a place that was found, lie on top by request.
    const overlaps = overlapping(markers.filter(({ spread, selected }) => !spread && !selected)).size;
    this.showFigures({ ...this.#update, markers: markers.length, overlaps });
  }
}
