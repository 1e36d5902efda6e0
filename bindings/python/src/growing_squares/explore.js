// The Leaflet layer of Map.explore(). It clusters nothing: _scene.py lists every marker with the zooms that show it.
/* global L */
'use strict';

/**
 * Markers as columns. A position is on a world that is `world` units wide, and sizes are in pixels.
 * @typedef {object} Markers
 * @property {number[]} first the first level that shows it
 * @property {number[]} last
 * @property {number[]} x
 * @property {number[]} y
 * @property {number[]} width without the padding, at a scale of 1
 * @property {number[]} count
 * @property {number[]} start the first of its cluster's rows, which follow each other
 * @property {number[]} heaviest the row that names it, counted from `start`
 * @property {?number[]} weight if that is what sizes show
 * @property {number[][]} shares for each entry of the legend, its part of the weight or else of the count
 */

/**
 * More columns, where markers are the parts of split clusters. A cluster's parts follow each other.
 * @typedef {object} Parts
 * @property {number[]} cluster
 * @property {number[]} dx pixels from the cluster's centre, at a scale of 1
 * @property {number[]} dy
 * @property {number[]} category or -1 for the part that the smallest share
 * @property {number[]} categoryOfRow
 */

/**
 * @typedef {object} Scene
 * @property {Markers} markers
 * @property {?Parts} parts
 * @property {number} world
 * @property {number} levelsPerZoom
 * @property {number[]} scales multiplies the sizes at each level
 * @property {number} aspect
 * @property {'square' | 'circle'} shape
 * @property {boolean} wraps
 * @property {string} color
 * @property {?string} title of the legend
 * @property {[string, string, number][]} legend name, colour and amount
 * @property {?(string | null)[]} labels of the rows
 * @property {[string, (string | number | boolean | null)[]][]} columns of the rows, for popups
 */

/** @typedef {{ index: number, x: number, y: number, width: number, height: number }} Drawn */

{
  const ROWS_A_PAGE = 20;
  /** In pixels: how near a small marker the pointer must be, and how far it may slip in a click. */
  const REACH = 4;
  const SMALLEST_FONT = 7;
  const short = new Intl.NumberFormat('en', { notation: 'compact' }).format;
  const long = new Intl.NumberFormat('en', { maximumSignificantDigits: 9 }).format;

  /**
   * Strings become text nodes, so a row's text is never read as HTML.
   * @template {keyof HTMLElementTagNameMap} Tag
   * @param {Tag} tag
   * @param {string} style
   * @param {...(string | Node)} children
   */
  const element = (tag, style, ...children) => {
    const made = document.createElement(tag);
    made.style.cssText = style;
    made.append(...children);
    return made;
  };

  /** @param {[string, string, number]} entry */
  const legendLine = ([name, color, amount]) => {
    const swatch = element('span', 'display:inline-block;width:10px;height:10px;margin-right:6px');
    swatch.style.backgroundColor = color;
    return element('div', '', swatch, name, element('span', 'float:right;margin-left:12px', short(amount)));
  };

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Scene['shape']} shape
   * @param {Drawn} marker
   * @param {number} share of the marker's size
   */
  const trace = (context, shape, { x, y, width, height }, share) => {
    const [a, b] = [(width * share) / 2, (height * share) / 2];
    context.beginPath();
    if (shape === 'circle') context.ellipse(x, y, a, b, 0, 0, 2 * Math.PI);
    else context.rect(x - a, y - b, 2 * a, 2 * b);
  };

  /**
   * Whether the context's fill is light. A canvas gives an opaque colour back as #rrggbb.
   * @param {CanvasRenderingContext2D} context
   */
  const isLight = ({ fillStyle }) => {
    const [red, green, blue] = [1, 3, 5].map((at) => parseInt(String(fillStyle).slice(at, at + 2), 16));
    return !(0.3 * red + 0.59 * green + 0.11 * blue < 140);
  };

  /**
   * A marker of one category has its colour, and a mixed one a ring of their shares. Nothing is drawn outside it.
   * @param {CanvasRenderingContext2D} context
   * @param {Scene} scene
   * @param {Drawn} marker
   */
  const paint = (context, { markers, legend, shape, color }, marker) => {
    const { index, x, y, width, height } = marker;
    const amount = (markers.weight ?? markers.count)[index];
    const present = legend.map(([, fill], at) => ({ fill, share: markers.shares[at][index] })).filter((c) => c.share);
    const side = Math.min(width, height);
    // A white rim tells neighbours apart.
    const inner = side > 8 ? 1 - 2 / side : 1;
    trace(context, shape, marker, 1);
    context.fillStyle = '#fff';
    context.fill();

    trace(context, shape, marker, inner);
    context.fillStyle = present[0]?.fill ?? color;
    context.fill();
    if (present.length > 1) {
      context.save();
      context.clip();
      let angle = -Math.PI / 2;
      for (const { fill, share } of present) {
        context.beginPath();
        context.moveTo(x, y);
        context.arc(x, y, width + height, angle, (angle += (2 * Math.PI * share) / amount));
        context.fillStyle = fill;
        context.fill();
      }
      context.restore();
    }

    const font = Math.min(height * 0.45, width * 0.3, 18);
    if (font < SMALLEST_FONT || !(markers.weight || markers.count[index] > 1)) return;
    if (present.length > 1) {
      trace(context, shape, marker, 0.66);
      context.fillStyle = '#fff';
      context.fill();
    }
    context.fillStyle = isLight(context) ? '#111' : '#fff';
    context.font = `600 ${Math.round(font)}px system-ui, sans-serif`;
    context.textAlign = 'center';
    context.fillText(short(amount), x, y + font * 0.36, width * (present.length > 1 ? 0.62 : 0.8));
  };

  /**
   * @param {Scene} scene
   * @param {number} index
   */
  const tooltipOf = ({ markers, labels, legend }, index) => {
    const [count, label] = [markers.count[index], labels?.[markers.start[index] + markers.heaviest[index]]];
    const unnamed = count > 1 ? `${long(count)} points` : '1 point';
    const title = label ? label + (count > 1 ? ` and ${long(count - 1)} more` : '') : unnamed;
    const shares = legend.flatMap(([name, color], at) => {
      const share = markers.shares[at][index];
      return share ? [legendLine([name, color, share])] : [];
    });
    return element(
      'div',
      '',
      element('b', '', title),
      element('div', '', markers.weight ? `weight ${long(markers.weight[index])}` : ''),
      ...shares,
    );
  };

  /**
   * @param {Scene} scene
   * @param {number} index
   */
  const rowsOf = ({ markers, parts }, index) => {
    const siblings = [index - 3, index - 2, index - 1, index + 1, index + 2, index + 3].filter(
      (other) => parts && parts.cluster[other] === parts.cluster[index],
    );
    const length = [index, ...siblings].reduce((sum, part) => sum + markers.count[part], 0);
    const taken = siblings.map((other) => parts?.category[other]);
    const rows = Array.from({ length }, (_, at) => markers.start[index] + at);
    if (!parts) return rows;
    const own = parts.category[index];
    return rows.filter((row) =>
      own < 0 ? !taken.includes(parts.categoryOfRow[row]) : parts.categoryOfRow[row] === own,
    );
  };

  /**
   * A table of a marker's rows, a page at a time.
   * @param {Scene} scene
   * @param {number} index
   */
  const popupOf = (scene, index) => {
    const [{ columns }, rows] = [scene, rowsOf(scene, index)];
    /** @type {(tag: 'th' | 'td', value: unknown) => Node} */
    const cell = (tag, value) => element(tag, 'padding:1px 6px;text-align:left', String(value ?? ''));
    /** @type {(cells: Node[]) => Node} */
    const line = (cells) => element('tr', '', ...cells);
    if (rows.length === 1) {
      const lines = columns.map(([name, values]) => line([cell('th', name), cell('td', values[rows[0]])]));
      return element('table', '', ...lines);
    }

    const table = element('table', 'white-space:nowrap', line(columns.map(([name]) => cell('th', name))));
    const more = element('button', 'margin-top:4px');
    more.onclick = () => {
      const page = rows.splice(0, ROWS_A_PAGE);
      table.append(...page.map((row) => line(columns.map(([, values]) => cell('td', values[row])))));
      more.textContent = `${long(rows.length)} more`;
      more.hidden = rows.length === 0;
    };
    more.click();
    return element('div', 'max-height:260px;overflow:auto', table, more);
  };

  /** @param {string} packed JSON in gzip in base 64 */
  const unpack = (packed) => {
    const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
  };

  /** The layers that are on a map, the topmost last. @type {Layer[]} */
  const shown = [];

  class Layer extends L.Layer {
    /** @type {Scene | undefined} */
    #scene;
    #canvas = element('canvas', 'position:absolute;pointer-events:none;z-index:300');
    #legend = new L.Control({ position: 'bottomright' });
    #tooltip = L.tooltip({ direction: 'top' });
    #popup = L.popup({ maxWidth: 480 });
    #listening = new AbortController();
    /** The last frame: its markers in the map's container, and that container's corner on the world. */
    #frame = { markers: /** @type {Drawn[]} */ ([]), corner: L.point(0, 0), zoom: 0 };
    #pressed = L.point(0, 0);

    /** @param {string} packed */
    constructor(packed) {
      super();
      this.#canvas.className = 'gsq-markers leaflet-zoom-animated';
      const box = element('div', 'background:#fff;padding:6px 10px;font-size:12px;display:none');
      box.className = 'gsq-legend leaflet-bar';
      this.#legend.onAdd = () => box;
      /** Settles once the markers can be drawn. */
      this.ready = unpack(packed).then((/** @type {Scene} */ scene) => {
        this.#scene = scene;
        box.append(element('b', '', scene.title ?? ''), ...scene.legend.map(legendLine));
        if (scene.legend.length) box.style.display = '';
        this.#draw();
      });
    }

    /** The markers in view, with their centres and sizes in the pixels of the map's container. */
    getMarkers() {
      return this.#frame.markers.map((marker) => ({ ...marker, count: this.#scene?.markers.count[marker.index] }));
    }

    /** @param {L.Map} map */
    onAdd(map) {
      shown.push(this);
      map.getPanes().overlayPane.append(this.#canvas);
      this.#legend.addTo(map);
      this.#listening = new AbortController();
      // While capturing, so that a marker takes the click from whatever lies under it.
      const [container, options] = [map.getContainer(), { capture: true, signal: this.#listening.signal }];
      container.addEventListener('pointerdown', (e) => (this.#pressed = map.mouseEventToContainerPoint(e)), options);
      container.addEventListener('pointermove', (event) => this.#hover(this.#target(event)), options);
      container.addEventListener('click', (event) => this.#click(event), options);
      this.#draw();
      return this;
    }

    onRemove() {
      shown.splice(shown.indexOf(this), 1);
      this.#listening.abort();
      this.#hover(undefined);
      for (const part of [this.#canvas, this.#legend, this.#popup]) part.remove();
      return this;
    }

    getEvents() {
      return {
        move: () => this.#draw(),
        resize: () => this.#draw(),
        viewreset: () => this.#draw(),
        mouseout: () => this.#hover(undefined),
        zoomstart: () => this.#hover(undefined),
        zoomanim: (/** @type {L.LeafletEvent} */ event) => this.#stretch(/** @type {L.ZoomAnimEvent} */ (event)),
      };
    }

    #draw() {
      const [map, scene, canvas] = [this._map, this.#scene, this.#canvas];
      if (!map || !scene) return;
      const [size, origin] = [map.getSize(), map.containerPointToLayerPoint([0, 0])];
      const [corner, zoom] = [origin.add(map.getPixelOrigin()), map.getZoom()];
      this.#frame = { markers: this.#inView(scene, corner, size, zoom), corner, zoom };

      L.DomUtil.setPosition(canvas, origin);
      [canvas.width, canvas.height] = [Math.round(size.x * devicePixelRatio), Math.round(size.y * devicePixelRatio)];
      Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
      const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
      context.scale(devicePixelRatio, devicePixelRatio);
      for (const marker of this.#frame.markers) paint(context, scene, marker);
    }

    /**
     * Between two levels the lower is shown: its markers keep their size, and only lie further apart.
     * @param {Scene} scene
     * @param {L.Point} corner
     * @param {L.Point} size
     * @param {number} zoom
     */
    #inView({ markers, parts, world, levelsPerZoom, scales, aspect, wraps }, corner, size, zoom) {
      const level = Math.max(0, Math.min(Math.floor(zoom * levelsPerZoom), scales.length - 1));
      // Below the first level, markers shrink with the world.
      const [side, scale] = [256 * 2 ** zoom, scales[level] * Math.min(1, 2 ** zoom)];
      /** @type {Drawn[]} */
      const drawn = [];
      for (let index = 0; index < markers.first.length && markers.first[index] <= level; index++) {
        if (markers.last[index] < level) continue;
        const width = markers.width[index] * scale;
        const [y, height] = [
          (markers.y[index] / world) * side - corner.y + (parts?.dy[index] ?? 0) * scale,
          width * aspect,
        ];
        if (y + height / 2 < 0 || y - height / 2 > size.y) continue;
        const x = (markers.x[index] / world) * side - corner.x + (parts?.dx[index] ?? 0) * scale;
        let [west, east] = [Math.ceil((-width / 2 - x) / side), Math.floor((size.x + width / 2 - x) / side)];
        // A marker that is wider than the world would cover its own copies.
        if (!wraps || width > side) [west, east] = [Math.max(west, 0), Math.min(east, 0)];
        for (let copy = west; copy <= east; copy++) drawn.push({ index, x: x + copy * side, y, width, height });
      }
      return drawn;
    }

    /**
     * While Leaflet animates a zoom, the last frame is stretched with the ground.
     * @param {L.ZoomAnimEvent} event
     */
    #stretch({ center, zoom }) {
      const [map, frame] = [this._map, this.#frame];
      const scale = map.getZoomScale(zoom, frame.zoom);
      const corner = map.project(center, zoom).subtract(map.getSize().divideBy(2));
      const offset = frame.corner.multiplyBy(scale).subtract(corner);
      L.DomUtil.setTransform(this.#canvas, map.containerPointToLayerPoint(offset), scale);
    }

    /**
     * The marker under a point of the container, or else the nearest within reach.
     * @param {L.Point} point
     */
    #markerAt({ x, y }) {
      let [nearest, least] = [/** @type {Drawn | undefined} */ (undefined), REACH];
      for (const marker of this.#frame.markers) {
        const [across, down] = [Math.abs(x - marker.x), (Math.abs(y - marker.y) * marker.width) / marker.height];
        const gap = (this.#scene?.shape === 'circle' ? Math.hypot : Math.max)(across, down) - marker.width / 2;
        if (gap <= least) [nearest, least] = [marker, Math.max(gap, 0)];
      }
      return nearest;
    }

    /**
     * The marker that an event is for, unless a control, a popup, a pin or a later layer's marker covers it.
     * @param {MouseEvent} event
     */
    #target(event) {
      const covers = '.leaflet-control, .leaflet-popup, .leaflet-marker-icon';
      if (event.target instanceof Element && event.target.closest(covers)) return undefined;
      const point = this._map.mouseEventToContainerPoint(event);
      const above = shown.slice(shown.indexOf(this) + 1).filter((layer) => layer._map === this._map);
      return above.some((layer) => layer.#markerAt(point)) ? undefined : this.#markerAt(point);
    }

    /** @param {Drawn | undefined} marker */
    #hover(marker) {
      const map = this._map;
      if (marker && this.#scene) {
        const top = map.containerPointToLatLng([marker.x, marker.y - marker.height / 2]);
        this.#tooltip.setLatLng(top).setContent(tooltipOf(this.#scene, marker.index)).addTo(map);
        map.getContainer().style.cursor = 'pointer';
      } else if (map.hasLayer(this.#tooltip)) {
        this.#tooltip.remove();
        map.getContainer().style.cursor = '';
      }
    }

    /**
     * Zooms to where a cluster splits. A point, or a cluster that the map cannot split, shows its rows.
     * @param {MouseEvent} event
     */
    #click(event) {
      const [map, scene, marker] = [this._map, this.#scene, this.#target(event)];
      if (!marker || !scene || map.mouseEventToContainerPoint(event).distanceTo(this.#pressed) > REACH) return;
      event.stopImmediatePropagation();
      const [{ index }, centre] = [marker, map.containerPointToLatLng([marker.x, marker.y])];
      const splitsAt = scene.markers.last[index] + 1;
      const zoom = Math.ceil(splitsAt / scene.levelsPerZoom);
      if (scene.markers.count[index] > 1 && splitsAt < scene.scales.length && zoom <= map.getMaxZoom()) {
        map.closePopup().setView(centre, zoom);
      } else {
        const content = scene.columns.length ? popupOf(scene, index) : tooltipOf(scene, index);
        this.#hover(undefined);
        this.#popup.setLatLng(centre).setContent(content).openOn(map);
      }
    }
  }

  Object.assign(globalThis, { GsqLayer: Layer });
}
