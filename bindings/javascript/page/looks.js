// The ways in which the gsq pane can show the places, as options of the layer.
import { describe, factsOf } from './places.js';

/** @import { ClusterOptions, Feature } from 'gsq/maplibre' */

/** @param {Feature} feature */
const people = (feature) => factsOf(feature).population || 1;

/** @type {Record<string, ClusterOptions>} */
const LOOKS = {
  counts: {},
  kinds: {
    size: { law: 'log', base: 30, scale: 16, padding: 2 },
    category: (feature) => (people(feature) < 1e5 ? 'towns' : people(feature) < 1e6 ? 'cities' : 'over a million'),
    categoryColors: { towns: '#88ccee', cities: '#ddcc77', 'over a million': '#882255' },
    split: true,
  },
  people: { size: { law: 'sqrt' }, weight: people, label: () => '', color: '#1f6aa5' },
  names: {
    size: { scale: 96, padding: 6 },
    aspect: 0.24,
    shape: 'square',
    weight: people,
    placement: 'row',
    label: ({ heaviest }) => describe(heaviest).name,
    color: '#fff8e1',
  },
  pins: {
    size: { scale: 30, padding: 4 },
    aspect: 1.25,
    shape: 'square',
    anchor: 'bottom',
    element({ count, selected, width }, pin = document.createElement('div')) {
      pin.setAttribute('class', selected ? 'pin selected' : 'pin');
      pin.style.fontSize = `${0.38 * width}px`;
      pin.textContent = count === 1 ? '' : count < 1000 ? String(count) : `${Math.round(count / 1000)}k`;
      return pin;
    },
  },
};

/** Undoes every look. */
const PLAIN = Object.fromEntries(
  Object.values(LOOKS).flatMap((look) => Object.keys(look).map((name) => [name, undefined])),
);

/**
 * @param {{ look: string, shape: import('gsq').Shape, scale: number }} style
 * @returns {ClusterOptions}
 */
export function optionsOf({ look, shape, scale }) {
  const sized = look === 'people' ? { fit: 80 * scale, scale: undefined } : { fit: undefined, scale };
  return { ...PLAIN, shape, ...sized, ...LOOKS[look] };
}
