// Leaflet's popups and tooltips open on a layer, and a group's methods hand out its layers. So a feature gets a Leaflet
// marker that stands in for it, made when it is first needed and never drawn. Its events go on to the cluster layer.
import { positionsOf } from '../layer/features.js';
import { L } from './library.js';

/** @import * as leaflet from 'leaflet' */
/** @import { Target } from '../layer/targets.js' */
/** @import { Feature } from '../layer/types.js' */

export class StandIn extends L.Marker {
  /**
   * @param {leaflet.FeatureGroup} group
   * @param {Feature} feature
   */
  constructor(group, feature) {
    const [lon, lat] = /** @type {unknown[][]} */ (positionsOf(feature))[0].map(Number);
    super([lat, lon]);
    this.group = group;
    /** @type {any} */
    this.feature = feature;
    this.addEventParent(group);
  }

  /**
   * Takes the place and the size of a marker.
   * @param {leaflet.Map} map
   * @param {Target} target
   * @param {leaflet.LatLng} latlng
   */
  standFor(map, { marker: { feature, width, height }, offsetX, offsetY }, latlng) {
    this.options.icon = new L.DivIcon({
      popupAnchor: [offsetX, offsetY - height / 2],
      tooltipAnchor: [offsetX + width / 2, offsetY],
    });
    return Object.assign(this, { feature, _map: map, _latlng: latlng });
  }

  toGeoJSON() {
    return this.feature;
  }

  remove() {
    this.group.removeLayer(this);
    return this;
  }

  /** @returns {never} */
  setLatLng() {
    throw new TypeError("this marker only stands for a feature of gsq's layer: move that with the layer's update()");
  }

  /** @returns {never} */
  setIcon() {
    throw new TypeError("this marker only stands for a feature of gsq's layer: use the layer's option element or draw");
  }
}

export class StandIns {
  #group;
  /** @type {WeakMap<Feature, StandIn>} */
  #byFeature = new WeakMap();

  /** @param {leaflet.FeatureGroup} group */
  constructor(group) {
    this.#group = group;
  }

  // These are arrow functions, so that they work behind a Proxy too.

  /** @param {Feature} feature */
  of = (feature) => this.#byFeature.get(feature) ?? this.adopt(new StandIn(this.#group, feature), feature);

  /** @param {StandIn} standIn */
  has = (standIn) => this.#byFeature.get(standIn.feature) === standIn;

  /**
   * Lets one go on standing for a feature that an edit has replaced.
   * @param {StandIn} standIn
   * @param {Feature} feature
   */
  adopt = (standIn, feature) => {
    this.#byFeature.set(feature, standIn);
    return standIn;
  };
}
