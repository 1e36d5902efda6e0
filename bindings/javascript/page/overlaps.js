/**
 * The markers that overlap another.
 * @template {{ x: number, y: number, width: number, height: number, shape: import('gsq').Shape }} Marker
 * @param {Marker[]} markers
 */
export function overlapping(markers) {
  const sorted = markers.toSorted((a, b) => a.x - b.x);
  const widest = sorted.reduce((most, { width }) => Math.max(most, width), 0);
  /** @type {Set<Marker>} */
  const found = new Set();
  sorted.forEach((a, index) => {
    for (let next = index + 1; next < sorted.length && sorted[next].x - a.x < widest; next++) {
      const b = sorted[next];
      if (distance(a, b.x, b.y) < (a.width + b.width) / 2) found.add(a).add(b);
    }
  });
  return found;
}

/**
 * From a marker's centre to a point, measured so that its outline is half of its width away.
 * @param {{ x: number, y: number, width: number, height: number, shape: import('gsq').Shape }} marker
 * @param {number} x
 * @param {number} y
 */
export function distance(marker, x, y) {
  const [dx, dy] = [Math.abs(marker.x - x), (Math.abs(marker.y - y) * marker.width) / marker.height];
  return marker.shape === 'circle' ? Math.hypot(dx, dy) : Math.max(dx, dy);
}
