// The page's copy of Leaflet.
import * as leaflet from 'leaflet';

/** Leaflet 1 is CommonJS, which some loaders hand over as a default export alone. @type {Omit<typeof leaflet, 'default'>} */
export const L = Reflect.get(leaflet, 'default') ?? leaflet;
