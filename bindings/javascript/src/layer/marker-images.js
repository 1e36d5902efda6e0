// Keeps the default markers as images. Copying one is several times quicker than drawing its paths and text.
import { drawMarker, lookOf } from './marker-style.js';

/** @import { Marker, MarkerStyle } from './types.js' */

/** Making an image costs more than drawing once. While sizes change in every frame, most markers go without. */
const NEW_IMAGES_A_FRAME = 12;
const MOST_IMAGES = 2048;
/** In device pixels. */
const LARGEST_SIDE = 256;

export class MarkerImages {
  /** By all that decides a marker's look, with the oldest first. @type {Map<string, ImageBitmap>} */
  #images = new Map();
  #canvas = new OffscreenCanvas(1, 1);
  #ratio = 1;
  #allowance = 0;

  /** @param {number} ratio device pixels for a CSS pixel */
  startFrame(ratio) {
    if (ratio !== this.#ratio) this.clear();
    this.#ratio = ratio;
    this.#allowance = NEW_IMAGES_A_FRAME;
  }

  /**
   * In device pixels, with even sides and the marker in the middle. Undefined if the caller has to draw it.
   * @param {Marker} marker
   * @param {MarkerStyle} style
   */
  get(marker, style) {
    const { fill, ink, text, ringed } = lookOf(marker, style);
    const ring = ringed ? marker.categories.map(({ color, count }) => `${color} ${count}`) : '';
    // Sizes count in sixteenths of a pixel, as whole numbers are much quicker to turn into text.
    const size = `${Math.round(16 * marker.width)}|${Math.round(16 * marker.height)}`;
    const key = `${size}|${marker.shape}|${marker.selected}|${fill}|${ink}|${ring}|${text === undefined}|${text}`;
    return this.#images.get(key) ?? this.#make(key, marker, style);
  }

  clear() {
    for (const image of this.#images.values()) image.close();
    this.#images.clear();
  }

  /**
   * @param {string} key
   * @param {Marker} marker
   * @param {MarkerStyle} style
   */
  #make(key, marker, style) {
    const ratio = this.#ratio;
    const [width, height] = [marker.width, marker.height].map((side) => 2 * Math.ceil((side * ratio) / 2));
    if (Math.max(width, height) > LARGEST_SIDE || this.#allowance-- <= 0) return undefined;
    if (this.#images.size >= MOST_IMAGES) {
      const [[oldest, image]] = this.#images;
      image.close();
      this.#images.delete(oldest);
    }
    const context = /** @type {any} */ (Object.assign(this.#canvas, { width, height }).getContext('2d'));
    context.setTransform(ratio, 0, 0, ratio, width / 2, height / 2);
    drawMarker(context, marker, style);
    const image = this.#canvas.transferToImageBitmap();
    this.#images.set(key, image);
    return image;
  }
}
