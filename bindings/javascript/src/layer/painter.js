// Draws the sprites on a canvas above the map.
import { drawMarker } from './marker-style.js';

/** @import { Camera } from './camera.js' */
/** @import { Sprite, Sprites } from './sprites.js' */
/** @import { ClusterOptions } from './types.js' */

const OUTLINE_COLOR = '#1f6aa5';
const LEG_COLOR = '#5b6b7a';
/** While a stack is spread, the markers that its points may cover are this faint. */
const FAINT = 0.25;

export class Painter {
  canvas = document.createElement('canvas');
  #context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext('2d'));
  /** Device pixels for a CSS pixel. */
  #ratio = 1;
  #width = 0;
  #height = 0;

  constructor() {
    Object.assign(this.canvas.style, { position: 'absolute', inset: '0', width: '100%', height: '100%' });
    this.canvas.setAttribute('aria-hidden', 'true');
  }

  /**
   * @param {Camera} camera
   * @param {Sprites} sprites
   * @param {ClusterOptions} options
   * @param {{ outline?: Float64Array, stack?: Sprite }} extras
   */
  paint(camera, sprites, options, { outline, stack }) {
    this.#clear(camera.pose);
    if (outline) this.#drawOutline(camera.projectPolygon(outline), options.outline || OUTLINE_COLOR);
    const spread = [];
    this.#context.globalAlpha = stack ? FAINT : 1;
    for (const sprite of sprites.leaving.values()) this.#drawSprite(sprite, options);
    for (const sprite of sprites.current.values()) {
      if (stack?.target.marker.key === sprite.target.stack) spread.push(sprite);
      else if (sprite !== stack) this.#drawSprite(sprite, options);
    }
    this.#context.globalAlpha = 1;
    if (!stack) return;
    this.#drawLegs(stack, spread);
    for (const sprite of [stack, ...spread]) this.#drawSprite(sprite, options);
  }

  /** Gives the canvas's memory back without waiting for the garbage collector. */
  free() {
    this.canvas.width = this.canvas.height = 0;
  }

  /** @param {{ width: number, height: number }} size */
  #clear({ width, height }) {
    const { canvas } = this;
    [this.#width, this.#height, this.#ratio] = [width, height, devicePixelRatio];
    const [across, down] = [Math.round(width * this.#ratio), Math.round(height * this.#ratio)];
    if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
    this.#place(0, 0, 1);
    this.#context.clearRect(0, 0, width + 1, height + 1);
  }

  /**
   * @param {number} left
   * @param {number} top
   * @param {number} scale
   */
  #place(left, top, scale) {
    const ratio = this.#ratio;
    this.#context.setTransform(scale * ratio, 0, 0, scale * ratio, left * ratio, top * ratio);
  }

  /**
   * @param {Sprite} sprite
   * @param {ClusterOptions} options
   */
  #drawSprite({ left, top, width, target: { marker } }, options) {
    const reach = Math.max(width, marker.height) / 2;
    if (!(left > -reach && top > -reach && left < this.#width + reach && top < this.#height + reach)) return;
    const context = this.#context;
    this.#place(left, top, width / marker.width);
    if (!options.draw) return drawMarker(context, marker, options);
    context.save();
    try {
      context.beginPath();
      if (marker.shape === 'circle') context.ellipse(0, 0, marker.width / 2, marker.height / 2, 0, 0, 2 * Math.PI);
      else context.rect(-marker.width / 2, -marker.height / 2, marker.width, marker.height);
      context.clip();
      context.beginPath();
      options.draw(context, marker);
    } finally {
      context.restore();
    }
  }

  /**
   * @param {{ left: number, top: number }[]} corners
   * @param {string} color
   */
  #drawOutline(corners, color) {
    const context = this.#context;
    context.beginPath();
    for (const { left, top } of corners) context.lineTo(left, top);
    context.closePath();
    Object.assign(context, {
      fillStyle: color,
      strokeStyle: color,
      lineWidth: 2,
      lineJoin: 'round',
      globalAlpha: 0.18,
    });
    context.fill();
    context.globalAlpha = 0.9;
    context.stroke();
  }

  /**
   * @param {Sprite} stack
   * @param {Sprite[]} points
   */
  #drawLegs(stack, points) {
    const context = this.#context;
    this.#place(0, 0, 1);
    context.beginPath();
    for (const { left, top } of points) {
      context.moveTo(stack.left, stack.top);
      context.lineTo(left, top);
    }
    Object.assign(context, { strokeStyle: LEG_COLOR, lineWidth: 1 });
    context.stroke();
  }
}
