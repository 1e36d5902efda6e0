// A Web Mercator view with a grid, moved by pointer, wheel and keys. Positions are on the unit square.

const MIN_ZOOM = -1;
const MAX_ZOOM = 26;
const MAX_LATITUDE = 85.0511287798;
/** A press that moves further, in pixels, is a drag and no click. */
const DRAG = 4;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(lon: number, lat: number) => [number, number]} */
export function project(lon, lat) {
  const slope = Math.tan((clamp(lat, -MAX_LATITUDE, MAX_LATITUDE) * Math.PI) / 180);
  return [lon / 360 + 0.5, 0.5 - Math.asinh(slope) / (2 * Math.PI)];
}

/** @type {(x: number, y: number) => [number, number]} */
export function unproject(x, y) {
  return [(x - 0.5) * 360, (Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) * 180) / Math.PI];
}

export class MapView {
  x = 0.5;
  y = 0.5;
  zoom = 0;
  #pointers = new Map();
  #isDragging = false;

  /**
   * @param {HTMLElement} element holds a canvas for the grid
   * @param {number} tileSize the world's width in pixels at zoom 0
   * @param {() => void} moved is called after each change of the view
   */
  constructor(element, tileSize, moved) {
    this.element = element;
    this.tileSize = tileSize;
    this.moved = moved;
    this.#listen();
    new ResizeObserver(() => this.show(this.x, this.y, this.zoom)).observe(element);
  }

  get size() {
    return [this.element.clientWidth, this.element.clientHeight];
  }

  /** The world's width in pixels. */
  get world() {
    return this.tileSize * 2 ** this.zoom;
  }

  /** West, south, east and north. */
  get bbox() {
    const [across, down] = this.size.map((side) => side / 2 / this.world);
    const [west, north] = unproject(this.x - across, this.y - down);
    const [east, south] = unproject(this.x + across, this.y + down);
    const wrapped = (lon) => lon - 360 * Math.round(lon / 360);
    return across < 0.5 ? [wrapped(west), south, wrapped(east), north] : [-180, south, 180, north];
  }

  /** The pixels of each copy of a position that comes within `reach` pixels of the view. */
  *places([x, y], reach) {
    const [width, height] = this.size;
    const across = (width / 2 + reach) / this.world;
    for (let copy = x + Math.ceil(this.x - across - x); copy <= this.x + across; copy++) {
      yield [width / 2 + (copy - this.x) * this.world, height / 2 + (y - this.y) * this.world];
    }
  }

  show(x, y, zoom) {
    Object.assign(this, { x: x - Math.floor(x), y: clamp(y, 0, 1), zoom: clamp(zoom, MIN_ZOOM, MAX_ZOOM) });
    this.#drawGrid();
    this.moved();
  }

  fit([west, south, east, north]) {
    const [[left, top], [right, bottom]] = [project(west, north), project(east < west ? east + 360 : east, south)];
    const [width, height] = this.size.map((side) => Math.max(side - 100, 100));
    const world = Math.min(width / (right - left), height / (bottom - top));
    this.show((left + right) / 2, (top + bottom) / 2, Math.min(Math.log2(world / this.tileSize), 18));
  }

  /** Zooms round a point, given in pixels from the view's centre. */
  zoomBy(change, [across, down] = [0, 0]) {
    const zoom = clamp(this.zoom + change, MIN_ZOOM, MAX_ZOOM);
    const shift = (1 - 2 ** (this.zoom - zoom)) / this.world;
    this.show(this.x + across * shift, this.y + down * shift, zoom);
  }

  /** Waits for the end of a press that may yet be a click. */
  async released() {
    while (this.#pointers.size && !this.#isDragging) await new Promise(requestAnimationFrame);
  }

  #pan(across, down) {
    this.show(this.x + across / this.world, this.y + down / this.world, this.zoom);
  }

  /** @returns {[number, number]} */
  #offset({ clientX, clientY }) {
    const { x, y, width, height } = this.element.getBoundingClientRect();
    return [clientX - x - width / 2, clientY - y - height / 2];
  }

  #listen() {
    const on = (type, listener, options) => this.element.addEventListener(type, listener, options);
    on('pointerdown', (event) => {
      this.#isDragging = false;
      if (event.button === 0) this.#pointers.set(event.pointerId, this.#offset(event));
    });
    addEventListener('pointermove', (event) => this.#drag(event));
    const release = (event) => this.#pointers.delete(event.pointerId);
    addEventListener('pointerup', release);
    addEventListener('pointercancel', release);
    on('click', (event) => event.detail > 0 && this.#isDragging && event.stopPropagation(), { capture: true });
    on('dblclick', (event) => event.target.closest('button') || this.zoomBy(1, this.#offset(event)));
    const wheel = (event) => {
      event.preventDefault();
      this.zoomBy(clamp(-event.deltaY / (event.deltaMode ? 6 : 200), -1, 1), this.#offset(event));
    };
    on('wheel', wheel, { passive: false });
    on('keydown', (event) => this.#press(event));
  }

  #drag(event) {
    const [from, to] = [this.#pointers.get(event.pointerId), this.#offset(event)];
    if (!from) return;
    const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1;
    const other = [...this.#pointers.values()].find((pointer) => pointer !== from);
    // To move the view draws the markers anew, so the one under an unsteady finger would miss its click.
    if (!this.#isDragging && distance(from, to) <= DRAG) return;
    this.#isDragging = true;
    this.#pointers.set(event.pointerId, to);
    if (other) this.zoomBy(Math.log2(distance(to, other) / distance(from, other)), other);
    else this.#pan(from[0] - to[0], from[1] - to[1]);
  }

  #press(event) {
    const step = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] }[event.key];
    const change = { '+': 1, '=': 1, '-': -1 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(step || change)) return;
    event.preventDefault();
    if (step) this.#pan(step[0], step[1]);
    else this.zoomBy(change);
  }

  #drawGrid() {
    const [[width, height], canvas] = [this.size, this.element.querySelector('canvas')];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = canvas.getContext('2d');
    pen.scale(devicePixelRatio, devicePixelRatio);
    const least = (100 * 360) / this.world;
    const power = 10 ** Math.floor(Math.log10(least));
    const steps = least > 10 ? [15, 30, 60] : [1, 2, 5, 10].map((factor) => factor * power);
    const step = steps.find((step) => step >= least) ?? 60;
    const line = (degrees, [x, y, across, down], [left, baseline]) => {
      pen.fillStyle = '#dde';
      pen.fillRect(x, y, across, down);
      pen.fillStyle = '#667';
      pen.fillText(`${Number(degrees.toFixed(8))}°`, left, baseline);
    };
    const [west, north] = unproject(this.x - width / 2 / this.world, Math.max(this.y - height / 2 / this.world, 0));
    const [east, south] = unproject(this.x + width / 2 / this.world, Math.min(this.y + height / 2 / this.world, 1));
    for (let lon = Math.ceil(west / step) * step; lon <= east; lon += step) {
      const x = ((lon - west) / 360) * this.world;
      line(lon - 360 * Math.round(lon / 360), [x, 0, 1, height], [x + 4, height - 5]);
    }
    for (let lat = Math.ceil(south / step) * step; lat <= north; lat += step) {
      const y = height / 2 + (project(0, lat)[1] - this.y) * this.world;
      line(lat, [0, y, width, 1], [4, y - 4]);
    }
  }
}
