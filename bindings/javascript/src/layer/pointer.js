// Finds the marker that an event of the pointer is on, among all that a map shows.
//
// A layer lets the pointer through to the map, so an event's target does not tell. The layers that have a marker at
// the point take the pointer for a moment, and the browser says what is on top: one of them, or one of the host's own
// markers, popups or controls. That holds for any order of panes and elements.

/** @import { Overlay } from './overlay.js' */
/** @import { Sprite } from './sprites.js' */

/** @typedef {{ overlay: Overlay, sprite: Sprite }} Hit */

/** By a map's container. @type {WeakMap<Element, Set<Overlay>>} */
const overlaysOn = new WeakMap();
/** Every layer asks, and all must get one answer. @type {WeakMap<Event, Hit | undefined>} */
const hits = new WeakMap();

/**
 * Lets an overlay follow the pointer and the keyboard. Clicks are left to the host, which knows a click from a drag.
 * @param {Overlay} overlay
 * @param {import('./host.js').Host} host
 * @param {AbortSignal} signal ends it
 */
export function listen(overlay, { container, surface }, signal) {
  const overlays = overlaysOn.get(container) ?? new Set();
  overlaysOn.set(container, overlays.add(overlay));
  let pointing = false;
  /** @type {(hit: Hit | undefined, event?: Event) => void} */
  const hover = (hit, event) => {
    if (pointing !== !!hit) surface.style.cursor = hit ? 'pointer' : '';
    pointing = !!hit;
    overlay.interaction.hover(hit?.overlay === overlay ? hit.sprite : undefined, event);
  };
  const options = { signal, capture: true };
  container.addEventListener('mousemove', (event) => event.buttons || hover(hitOf(container, event), event), options);
  container.addEventListener('mouseleave', (event) => hover(undefined, event), { signal });
  container.addEventListener('keydown', (event) => overlay.keyPressed(event), options);
  signal.addEventListener('abort', () => {
    overlays.delete(overlay);
    hover(undefined);
  });
}

/**
 * The overlay's marker that an event is on, unless something else lies above it.
 * @param {Overlay} overlay
 * @param {Element} container
 * @param {MouseEvent} event
 */
export function spriteUnder(overlay, container, event) {
  const hit = hitOf(container, event);
  return hit?.overlay === overlay ? hit.sprite : undefined;
}

/**
 * @param {Element} container
 * @param {MouseEvent} event
 */
function hitOf(container, event) {
  if (!hits.has(event)) hits.set(event, topmost(container, event));
  return hits.get(event);
}

/**
 * @param {Element} container
 * @param {MouseEvent} event
 * @returns {Hit | undefined}
 */
function topmost(container, event) {
  const overlays = [...(overlaysOn.get(container) ?? [])];
  const candidates = overlays.flatMap((overlay) => {
    const sprite = overlay.spriteUnder(event);
    return sprite ? [{ overlay, sprite }] : [];
  });
  if (candidates.length === 0) return undefined;
  for (const { overlay } of candidates) overlay.canvas.style.pointerEvents = 'auto';
  const elements = /** @type {Document} */ (container.getRootNode()).elementsFromPoint(event.clientX, event.clientY);
  for (const { overlay } of candidates) overlay.canvas.style.pointerEvents = '';
  for (const element of elements) {
    const hit = candidates.find(({ overlay }) => overlay.element.contains(element));
    // The button of a marker that has moved away does not count.
    if (hit || !overlays.some((overlay) => overlay.element.contains(element))) return hit;
  }
  return undefined;
}
