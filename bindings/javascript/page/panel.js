// The controls and figures beside the map. Text from a file only ever goes into `textContent`.
import { countryName } from './places.js';

/** @typedef {{ country: string, population: number }} Facts */

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

const controls = /** @type {HTMLFormElement} */ (element('controls'));
const [slider, size, tilt] = ['population', 'size', 'tilt'].map((id) => /** @type {HTMLInputElement} */ (element(id)));
const countries = /** @type {HTMLSelectElement} */ (element('country'));

/** The least and the greatest population that is known. The slider runs between them on a log scale. */
let [smallest, largest] = [1, 1];

/** @param {number} value */
export const figure = (value) => Math.round(value).toLocaleString('en');

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

/** What the controls say. */
export function choices() {
  const form = new FormData(controls);
  const share = slider.valueAsNumber / Number(slider.max);
  const rounded = Number((smallest * (largest / smallest) ** share).toPrecision(2));
  return {
    show: String(form.get('show')),
    points: String(form.get('points')),
    globe: form.get('globe') === 'globe',
    look: String(form.get('look')),
    scale: size.valueAsNumber / 100,
    pitch: tilt.valueAsNumber,
    shape: /** @type {import('gsq').Shape} */ (form.get('shape')),
    least: share === 0 ? 0 : Math.min(rounded, largest),
    country: countries.value,
  };
}

/**
 * Resets the filters, to the values that these places have.
 * @param {Facts[]} places
 */
export function offerFilters(places) {
  const known = places.map((place) => place.population).filter((population) => population > 0);
  smallest = known.reduce((a, b) => Math.min(a, b), Infinity);
  largest = known.reduce((a, b) => Math.max(a, b), 0);
  slider.value = '0';
  slider.disabled = known.length === 0;
  const codes = [...new Set(places.map((place) => place.country))].filter(Boolean);
  const options = codes.map((code) => new Option(countryName(code), code)).sort((a, b) => a.text.localeCompare(b.text));
  countries.replaceChildren(new Option('All countries', ''));
  for (const option of options) countries.append(option);
  countries.disabled = options.length === 0;
  showValues();
}

/** Words the sliders' values, for the eye and for screen readers. */
function showValues() {
  const { least } = choices();
  /** @type {[HTMLInputElement, string][]} */
  const values = [
    [slider, least === 0 ? 'any' : `${figure(least)} or more`],
    [size, `${size.value}%`],
    [tilt, `${tilt.value}°`],
  ];
  for (const [input, text] of values) {
    input.ariaValueText = text;
    /** @type {HTMLOutputElement} */ (input.previousElementSibling).value = text;
  }
}

/** @param {(name: string) => void} listener gets the name or the id of the control that has changed */
export function onChoice(listener) {
  controls.addEventListener('input', ({ target }) => {
    const { name, id } = /** @type {HTMLInputElement} */ (target);
    say('');
    showValues();
    listener(name || id);
  });
}

/** @param {(file: File | undefined) => void} listener */
export function onFile(listener) {
  const input = /** @type {HTMLInputElement} */ (element('file'));
  input.addEventListener('change', () => {
    listener(input.files?.[0]);
    input.value = '';
  });
  addEventListener('dragover', (event) => event.preventDefault());
  addEventListener('drop', (event) => {
    event.preventDefault();
    listener(event.dataTransfer?.files[0]);
  });
}

/** @param {(name: string) => void} listener */
export function onFind(listener) {
  const input = /** @type {HTMLInputElement} */ (element('name'));
  element('find').addEventListener('submit', (event) => {
    event.preventDefault();
    say('');
    listener(input.value.trim());
  });
}

/** Offers the visitor's file among the points, and chooses it. */
export function chooseFile() {
  element('own').hidden = false;
  /** @type {RadioNodeList} */ (controls.elements.namedItem('points')).value = 'file';
}

/** @param {number} pitch */
export function showTilt(pitch) {
  tilt.valueAsNumber = Math.round(pitch);
  showValues();
}

/**
 * @param {number} kept
 * @param {number} total
 */
export function showCount(kept, total) {
  const noun = choices().points === 'moving' ? 'moving point' : 'place';
  element('kept').textContent = `${kept === total ? '' : `${figure(kept)} of `}${counted(total, noun)}`;
}

/**
 * @param {string} name a pane's
 * @param {{ milliseconds: number, markers: number, overlaps: number }} [figures] none while it is hidden or busy
 */
export function showFigures(name, figures) {
  const { milliseconds = 0, markers = 0, overlaps = 0 } = figures ?? {};
  const time = `${milliseconds < 10 ? milliseconds.toFixed(1) : figure(milliseconds)} ms`;
  for (const [row, text] of Object.entries({ time, markers: figure(markers), overlaps: figure(overlaps) })) {
    element(`${name}-${row}`).textContent = figures ? text : '–';
  }
  element(`${name}-overlaps`).className = overlaps > 0 ? 'some' : '';
}

/**
 * Shows a message above the map, until it is dismissed or a control is used.
 * @param {string} text
 * @param {'news' | 'error'} [kind]
 */
export function say(text, kind = 'news') {
  element('message').textContent = text;
  element('notice').className = text ? kind : '';
}

element('dismiss').addEventListener('click', () => say(''));
addEventListener('keydown', ({ key }) => key === 'Escape' && say(''));

/** @param {{ message: string }} error */
export function fail({ message }) {
  if (element('kept').textContent?.includes('Loading')) element('kept').textContent = 'Nothing is loaded.';
  say(message, 'error');
}

/**
 * @param {(Facts & { name: string })[]} places
 * @param {number} total how many the list would have in full
 */
export function listOf(places, total) {
  const list = Object.assign(document.createElement('ul'), { className: 'rows' });
  const add = () => list.appendChild(document.createElement('li'));
  for (const { name, country, population } of places) {
    const facts = [countryName(country), population > 0 && `${figure(population)} people`].filter(Boolean);
    add().append(name, Object.assign(document.createElement('small'), { textContent: facts.join(' · ') }));
  }
  if (total > places.length) add().append(`and ${figure(total - places.length)} more`);
  return list;
}
