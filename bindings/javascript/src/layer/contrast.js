// Chooses between dark and white text on a colour.

/** Above this luminance, black has more contrast than white, as WCAG measures it. Either then has over 4.5. */
const LIGHT = 0.179;
const MOST_COLORS = 4096;

/** @type {Map<string, boolean>} */
const known = new Map();
/** @type {OffscreenCanvasRenderingContext2D | undefined} */
let pixel;

/**
 * The browser reads the colour, so that every notation of CSS works. What shows through it counts as white.
 * @param {string} color
 */
export function isLight(color) {
  const remembered = known.get(color);
  if (remembered !== undefined) return remembered;
  pixel ??= /** @type {OffscreenCanvasRenderingContext2D} */ (
    new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true })
  );
  for (const fillStyle of ['#fff', color]) Object.assign(pixel, { fillStyle }).fillRect(0, 0, 1, 1);
  const [red, green, blue] = Array.from(pixel.getImageData(0, 0, 1, 1).data, (byte) =>
    byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
  );
  const light = 0.2126 * red + 0.7152 * green + 0.0722 * blue > LIGHT;
  if (known.size >= MOST_COLORS) known.clear();
  known.set(color, light);
  return light;
}
