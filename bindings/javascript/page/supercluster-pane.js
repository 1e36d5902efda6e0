// The pane of npm's supercluster. It draws gsq's markers, so that only the clusters differ.
import { drawMarker } from 'gsq/maplibre';
import { LngLat } from 'maplibre-gl';
import { distance, overlapping } from './overlaps.js';
import { Pane } from './pane.js';
import { positionsIn } from './places.js';

/** @import { Shape } from 'gsq' */
/** @import { Feature, Filter } from 'gsq/maplibre' */
/** @import { Found, Question } from './supercluster-worker.js' */

const RADIUS = 40;
const RED = '#c8401ecc';

/** The layer's default size. @param {number} count */
const widthOf = (count) => 22 + 10 * Math.log10(1 + count);

export class SuperclusterPane extends Pane {
  /** What was drawn last. @type {(Found & import('./pane.js').Placed & { width: number, shape: Shape })[]} */
  drawn = [];
  #canvas = Object.assign(document.createElement('canvas'), { className: 'markers' });
  #worker = new Worker('supercluster-worker.js', { type: 'module' });
  /** @type {Feature[] | undefined} */
  #features;
  /** @type {Filter} */
  #filter = () => true;
  /** @type {{ shape: Shape, scale: number }} */
  #style = { shape: 'circle', scale: 1 };
  /** @type {{ milliseconds: number, found: Found[] } | undefined} */
  #answer;
  #count = 0;
  #mustLoad = false;
  /** Counts changes other than moves. An answer that began before the last one is dropped. */
  #version = 0;
  #asked = { view: '', version: 0, waiting: false };

  constructor() {
    super('supercluster');
    const { map } = this;
    map.getCanvas().after(this.#canvas);
    map.on('render', () => this.#draw());
    map.on('zoomstart', () => this.popup.remove());
    map.on('click', ({ point }) => this.#click(point));
    map.on('mouseout', () => this.showName(undefined));
    map.on('mousemove', ({ point }) => {
      map.getCanvas().style.cursor = this.#markerAt(point) ? 'pointer' : '';
      this.showName(this.#markerAt(point));
    });
    this.#worker.onerror = (event) =>
      this.showFailure(new Error(event.message ?? "supercluster's worker did not load"));
    this.#worker.onmessage = ({ data }) => {
      this.#asked.waiting = false;
      if (this.#asked.version === this.#version) this.#answer = data;
      this.#draw();
    };
  }

  /** Whether the markers are those of the present points and view. */
  get settled() {
    return !this.shown || !(this.#mustLoad || this.#asked.waiting);
  }

  /** @param {Feature[]} features */
  setData(features) {
    [this.#features, this.#filter, this.#answer] = [features, () => true, undefined];
    this.#reload('replaced');
  }

  /** @param {Filter} filter */
  setFilter(filter) {
    this.#filter = filter;
    this.#reload('stale');
  }

  /** @param {{ shape: Shape, scale: number }} style */
  setStyle({ shape, scale }) {
    const resized = scale !== this.#style.scale;
    this.#style = { shape, scale };
    if (resized) this.#reload('stale');
    else this.#draw();
  }

  /** It has no edits: points that move are all loaded again. */
  update() {
    this.#mustLoad = true;
    this.popup.remove();
    this.#ask();
  }

  /** @param {boolean} shown */
  setShown(shown) {
    super.setShown(shown);
    if (this.#mustLoad) this.#reload('replaced');
    else this.#draw();
  }

  /** @param {'stale' | 'replaced'} markers */
  #reload(markers) {
    this.#version++;
    this.#mustLoad = true;
    this.showBusy(markers);
    this.#draw();
  }

  #ask() {
    if (!this.shown || !this.#features || this.#asked.waiting) return;
    const [[west, south], [east, north]] = this.map.getBounds().toArray();
    const margin = (64 * 360) / 512 / 2 ** this.map.getZoom();
    /** @type {Question} */
    const question = { box: [west - margin, south - margin, east + margin, north + margin], zoom: this.map.getZoom() };
    const view = JSON.stringify(question);
    if (view === this.#asked.view && !this.#mustLoad) return;
    if (this.#mustLoad) {
      const positions = this.#features.flatMap((feature, number) =>
        this.#filter(feature) ? positionsIn(feature).flatMap(([lon, lat]) => [lon, lat, number]) : [],
      );
      question.load = { positions: Float64Array.from(positions), radius: RADIUS * this.#style.scale };
      this.#count = positions.length / 3;
    }
    [this.#asked, this.#mustLoad] = [{ view, version: this.#version, waiting: true }, false];
    this.#worker.postMessage(question);
  }

  #draw() {
    const current = this.#asked.version === this.#version && !(this.#asked.waiting && this.isBusy);
    this.#ask();
    const { width, height } = this.map.getCanvas();
    const context = /** @type {CanvasRenderingContext2D} */ (
      Object.assign(this.#canvas, { width, height }).getContext('2d')
    );
    const ratio = this.map.getPixelRatio();
    this.drawn = (this.#answer?.found ?? []).flatMap((found) => this.#place(found, width / ratio, height / ratio));
    const red = overlapping(this.drawn);
    for (const marker of this.drawn) {
      context.setTransform(ratio, 0, 0, ratio, marker.x * ratio, marker.y * ratio);
      drawMarker(context, marker, { color: red.has(marker) ? RED : undefined });
    }
    if (!this.#answer || !current) return;
    const { milliseconds } = this.#answer;
    this.showFigures({ milliseconds, count: this.#count, markers: this.drawn.length, overlaps: red.size });
  }

  /**
   * A marker on each copy of the world where it reaches into the screen.
   * @param {Found} found
   * @param {number} right
   * @param {number} bottom
   */
  #place(found, right, bottom) {
    const { shape, scale } = this.#style;
    const [width, feature] = [widthOf(found.count) * scale, /** @type {Feature[]} */ (this.#features)[found.points[0]]];
    const nearest = Math.round((this.map.getCenter().lng - found.lon) / 360);
    const globe = this.map.getProjection()?.type === 'globe';
    // What lies on the far side of a globe projects to a pixel that shows another place.
    if (
      globe &&
      this.map.unproject(this.map.project([found.lon, found.lat])).distanceTo(new LngLat(found.lon, found.lat)) > 1000
    )
      return [];
    return (this.map.getZoom() < 4 && !globe ? [0, -1, 1, -2, 2] : [0]).flatMap((copy) => {
      const { x, y } = this.map.project([found.lon + 360 * (nearest + copy), found.lat]);
      const inView = Math.min(x, y, right - x, bottom - y) >= -width / 2;
      return inView ? [{ ...found, feature, x, y, width, height: width, shape }] : [];
    });
  }

  /** @param {{ x: number, y: number }} point */
  #markerAt({ x, y }) {
    return this.drawn.findLast((marker) => distance(marker, x, y) <= marker.width / 2);
  }

  /** @param {{ x: number, y: number }} point */
  #click(point) {
    this.popup.remove();
    const [marker, features] = [this.#markerAt(point), this.#features ?? []];
    if (marker?.splits) this.map.easeTo({ center: this.map.unproject([marker.x, marker.y]), zoom: marker.splits });
    else if (marker)
      this.showPlaces(
        marker,
        marker.points.map((number) => features[number]),
      );
  }
}
