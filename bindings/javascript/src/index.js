export { Engine } from './engine.js';
export { GsqError } from './error.js';
export { LiveMap } from './live-map.js';
export { ClusterMap, NO_CLUSTER } from './map.js';
export { project, unproject } from './projection.js';
export { TileProperties } from './tile-properties.js';
export { Tracker } from './tracker.js';
