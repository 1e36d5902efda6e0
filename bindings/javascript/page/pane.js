// What the two panes have in common: a map of the countries, a heading with figures, and popups.
import { Map as MapLibre, NavigationControl, Popup } from 'maplibre-gl';
import * as panel from './panel.js';
import { describe } from './places.js';

/** @import { Feature } from 'gsq/maplibre' */

const MAX_ZOOM = 20;

/** @type {import('maplibre-gl').StyleSpecification} */
const STYLE = {
  version: 8,
  sources: { countries: { type: 'geojson', data: new URL('countries.json', import.meta.url).href, maxzoom: 8 } },
  layers: [
    { id: 'sea', type: 'background', paint: { 'background-color': '#dbe7f0' } },
    { id: 'land', type: 'fill', source: 'countries', paint: { 'fill-color': '#faf8f3' } },
    { id: 'borders', type: 'line', source: 'countries', paint: { 'line-color': '#b4bcc4', 'line-width': 0.7 } },
  ],
};

/** @typedef {{ feature: Feature, count: number, x: number, y: number, height: number }} Placed */

export class Pane {
  popup = new Popup({ closeOnClick: false, maxWidth: '300px', focusAfterOpen: false });
  shown = false;
  #tip = new Popup({ closeOnClick: false, closeButton: false, focusAfterOpen: false, className: 'tip' });
  #element;
  #styled;

  /** @param {'gsq' | 'supercluster'} name */
  constructor(name) {
    this.name = name;
    this.#element = panel.element(name);
    /** Offered while every place is off the screen. @readonly */
    this.showAll = /** @type {HTMLButtonElement} */ (this.#element.querySelector('.show-all'));
    this.map = new MapLibre({
      container: this.#element,
      hash: name === 'gsq',
      style: STYLE,
      center: [15, 30],
      zoom: 2,
      maxZoom: MAX_ZOOM,
      maxPitch: 70,
      attributionControl: false,
    });
    this.#styled = this.map.once('style.load');
    this.map.addControl(new NavigationControl({ visualizePitch: true }), 'bottom-right');
    this.map.on('movestart', () => this.#tip.remove());
  }

  /** Whether it is waiting for a clustering. */
  get isBusy() {
    return 'busy' in this.#element.dataset;
  }

  get view() {
    const { map } = this;
    return { center: map.getCenter(), zoom: map.getZoom(), bearing: map.getBearing(), pitch: map.getPitch() };
  }

  /** @param {boolean} shown */
  setShown(shown) {
    this.shown = shown;
    this.popup.remove();
    this.map.resize();
  }

  /** @param {boolean} globe */
  async setGlobe(globe) {
    await this.#styled;
    this.map.setProjection({ type: globe ? 'globe' : 'mercator' });
  }

  /**
   * Until `showFigures`, the markers are dimmed, or hidden if they are of other data, and there are no figures.
   * @param {'stale' | 'replaced'} markers
   */
  showBusy(markers) {
    const { dataset } = this.#element;
    dataset.busy = dataset.busy === 'replaced' ? dataset.busy : markers;
    this.#write('', 'Clustering…');
    panel.showFigures(this.name);
    this.popup.remove();
    this.#tip.remove();
  }

  /** @param {{ milliseconds: number, count: number, markers: number, overlaps: number }} figures */
  showFigures(figures) {
    const { count, markers, overlaps } = figures;
    delete this.#element.dataset.busy;
    this.#element.classList.toggle('overlaps', overlaps > 0);
    const heading = `${panel.figure(overlaps)} of ${panel.counted(markers, 'marker')} overlap`;
    const away =
      markers === 0 ? `${count === 1 ? 'The one place is' : `All ${panel.figure(count)} places are`} out of view.` : '';
    this.#write(heading, count === 0 ? 'No place matches the filters.' : away);
    this.showAll.hidden = count === 0 || markers > 0;
    panel.showFigures(this.name, this.shown ? figures : undefined);
  }

  /** @param {Error} error */
  showFailure(error) {
    this.#write('', 'Clustering failed.');
    panel.fail(error);
  }

  /** @param {Placed | undefined} marker */
  showName(marker) {
    if (!marker || this.popup.isOpen()) return void this.#tip.remove();
    const others = marker.count > 1 ? ` and ${panel.figure(marker.count - 1)} more` : '';
    this.#open(this.#tip.setText(describe(marker.feature).name + others), marker);
  }

  /**
   * @param {Placed} marker
   * @param {Feature[]} features some of the marker's
   */
  showPlaces(marker, features) {
    this.#tip.remove();
    this.#open(this.popup.setDOMContent(panel.listOf(features.map(describe), marker.count)), marker);
  }

  /**
   * @param {Popup} popup
   * @param {Placed} marker
   */
  #open(popup, { x, y, height }) {
    popup
      .setLngLat(this.map.unproject([x, y]))
      .setOffset(height / 2)
      .addTo(this.map);
  }

  /**
   * @param {string} heading
   * @param {string} note
   */
  #write(heading, note) {
    if (!heading) this.showAll.hidden = true;
    for (const [selector, text] of [
      ['h2 span', heading],
      ['.note', note],
    ]) {
      const element = /** @type {HTMLElement} */ (this.#element.querySelector(selector));
      if (element.textContent !== text) element.textContent = text;
    }
  }
}
