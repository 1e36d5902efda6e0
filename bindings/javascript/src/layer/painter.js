// Draws the sprites on a canvas above the map.
import { MarkerImages } from './marker-images.js';
import { drawMarker } from './marker-style.js';

/** @import { Camera } from './camera.js' */
/** @import { Sprite, Sprites } from './sprites.js' */
/** @import { ClusterOptions } from './types.js' */

const OUTLINE_COLOR = '#1f6aa5';
const LEG_COLOR = '#5b6b7a';
/** While a stack is spread, the other markers are this faint. */
export const FAINT = 0.35;
/** More than a drawing would nest `save`. */
const DEEPEST_SAVE = 64;

export class Painter {
  canvas = document.createElement('canvas');
  #context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext('2d'));
  #images = new MarkerImages();
  /** Device pixels for a CSS pixel. */
  #ratio = 1;
  #width = 0;
  #height = 0;
  /** A canvas that stays blank, as it does under DOM markers, costs the browser nothing in a frame. */
  #isBlank = true;
  #report;

  /** @param {(error: unknown) => void} report */
  constructor(report) {
    this.#report = report;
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
    this.#images.startFrame(this.#ratio);
    const color = typeof options.outline === 'string' ? options.outline : OUTLINE_COLOR;
    if (outline) this.#inPixelsFrom(0, 0, 1, (context) => drawOutline(context, camera.projectPolygon(outline), color));
    if (stack) this.#inPixelsFrom(0, 0, 1, (context) => drawLegs(context, stack, sprites.spreadAround(stack)));
    for (const group of [sprites.leaving, sprites.current]) {
      for (const sprite of group.values()) {
        if (stack) this.#context.globalAlpha = sprite.isBehind(stack) ? FAINT : 1;
        if (!sprite.hasElement) this.#drawOrPlain(sprite, options);
      }
    }
    this.#context.globalAlpha = 1;
  }

  /** Gives the canvas's memory back without waiting for the garbage collector. */
  free() {
    this.canvas.width = this.canvas.height = 0;
    this.#images.clear();
  }

  /** @param {{ width: number, height: number }} size */
  #clear({ width, height }) {
    const { canvas } = this;
    [this.#width, this.#height, this.#ratio] = [width, height, devicePixelRatio];
    const [across, down] = [Math.round(width * this.#ratio), Math.round(height * this.#ratio)];
    if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
    if (!this.#isBlank) this.#context.clearRect(0, 0, across, down);
    this.#isBlank = true;
  }

  /**
   * Draws in CSS pixels, times `scale`, from a point in device pixels. The context is then as it was before.
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   * @param {(context: CanvasRenderingContext2D) => void} draw
   */
  #inPixelsFrom(x, y, scale, draw) {
    const context = this.#context;
    this.#isBlank = false;
    context.save();
    try {
      context.setTransform(scale * this.#ratio, 0, 0, scale * this.#ratio, x, y);
      draw(context);
    } finally {
      context.restore();
    }
  }

  /**
   * A marker for which one of the options' functions throws is drawn without them.
   * @param {Sprite} sprite
   * @param {ClusterOptions} options
   */
  #drawOrPlain(sprite, options) {
    try {
      this.#drawSprite(sprite, options);
    } catch (error) {
      // A `save` that the drawing did not get to undo would leave its clip on all later markers.
      for (let depth = 0; depth < DEEPEST_SAVE; depth++) this.#context.restore();
      this.#drawSprite(sprite, {});
      this.#report(error);
    }
  }

  /**
   * @param {Sprite} sprite
   * @param {ClusterOptions} options
   */
  #drawSprite({ left, top, width, target: { marker } }, options) {
    const reach = Math.max(width, marker.height) / 2;
    if (!(left > -reach && top > -reach && left < this.#width + reach && top < this.#height + reach)) return;
    const scale = width / marker.width;
    // On a whole device pixel an image stays sharp, and is quickest to copy.
    const x = Math.round(left * this.#ratio);
    const y = Math.round(top * this.#ratio);
    const image = !options.draw && this.#images.get(marker, options);
    if (image) {
      this.#isBlank = false;
      const across = image.width * scale;
      const down = image.height * scale;
      return this.#context.drawImage(image, x - across / 2, y - down / 2, across, down);
    }
    this.#inPixelsFrom(x, y, scale, (context) => {
      if (!options.draw) return drawMarker(context, marker, options);
      context.beginPath();
      if (marker.shape === 'circle') context.ellipse(0, 0, marker.width / 2, marker.height / 2, 0, 0, 2 * Math.PI);
      else context.rect(-marker.width / 2, -marker.height / 2, marker.width, marker.height);
      context.clip();
      context.beginPath();
      options.draw(context, marker);
    });
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {{ left: number, top: number }[]} corners
 * @param {string} color
 */
function drawOutline(context, corners, color) {
  context.beginPath();
  for (const { left, top } of corners) context.lineTo(left, top);
  context.closePath();
  Object.assign(context, { fillStyle: color, strokeStyle: color, lineWidth: 2, lineJoin: 'round', globalAlpha: 0.18 });
  context.fill();
  context.globalAlpha = 0.9;
  context.stroke();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Sprite} stack
 * @param {Sprite[]} points
 */
function drawLegs(context, stack, points) {
  context.beginPath();
  for (const { left, top } of points) {
    context.moveTo(stack.left, stack.top);
    context.lineTo(left, top);
  }
  context.strokeStyle = LEG_COLOR;
  context.stroke();
}
