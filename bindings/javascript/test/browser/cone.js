// Terrain with no network: a cone at longitude 0, latitude 0.

const [HEIGHT, RADIUS, EQUATOR] = [2000, 4000, 40_075_017];
const SIDE = 256;

/** A tile of heights in the Terrarium encoding, for MapLibre's `addProtocol`. */
export async function coneTile({ url }) {
  const [z, x, y] = url.match(/\d+/g).map(Number);
  const metres = (tile, pixel) => ((tile + (pixel + 0.5) / SIDE) / 2 ** z - 0.5) * EQUATOR;
  const image = new ImageData(SIDE, SIDE);
  for (let at = 0; at < SIDE ** 2; at++) {
    const fromTop = Math.hypot(metres(x, at % SIDE), metres(y, Math.floor(at / SIDE)));
    const code = Math.round(256 * (32768 + HEIGHT * Math.max(1 - fromTop / RADIUS, 0)));
    image.data.set([code >> 16, (code >> 8) & 255, code & 255, 255], 4 * at);
  }
  return { data: await createImageBitmap(image) };
}
