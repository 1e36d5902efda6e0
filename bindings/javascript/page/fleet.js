// Made-up vehicles, each of which circles one of Europe's places.
import { positionsIn } from './places.js';

/** @import { Feature } from 'gsq/maplibre' */

const VEHICLES = 3000;
const TICK_MS = 100;
/** Spreads the vehicles' phases, radii and speeds evenly, with no random numbers. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

export class Fleet {
  #homes;
  #timer;

  /**
   * @param {Feature[]} places
   * @param {(vehicles: Feature[]) => void} moved
   */
  constructor(places, moved) {
    const inEurope = places.filter((place) =>
      positionsIn(place).some(([lon, lat]) => lon > -11 && lon < 30 && lat > 36),
    );
    const homes = Array.from({ length: VEHICLES }, (_, id) => inEurope[Math.floor((id * inEurope.length) / VEHICLES)]);
    this.#homes = homes.map((home) => positionsIn(home)[0]);
    /** @readonly @type {Feature[]} */
    this.vehicles = homes.map(({ properties }, id) => ({
      type: 'Feature',
      id,
      properties: { name: `Vehicle ${id + 1} of ${properties?.name}`, country: properties?.country },
      geometry: null,
    }));
    this.#move();
    this.#timer = setInterval(() => {
      this.#move();
      moved(this.vehicles);
    }, TICK_MS);
  }

  stop() {
    clearInterval(this.#timer);
  }

  #move() {
    const seconds = performance.now() / 1000;
    this.vehicles.forEach((vehicle, id) => {
      const [[lon, lat], share] = [this.#homes[id], (id * GOLDEN) % 1];
      const [radius, angle] = [0.2 + share, id + (seconds * (id % 2 ? 0.12 : -0.12)) / (0.2 + share)];
      const east = (radius * Math.cos(angle)) / Math.cos((lat * Math.PI) / 180);
      vehicle.geometry = { type: 'Point', coordinates: [lon + east, lat + radius * Math.sin(angle)] };
    });
  }
}
