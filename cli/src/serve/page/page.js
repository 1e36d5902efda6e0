// The page: markers, filters, and the rows of one marker. The data only ever enters it as text nodes.

import { MapView, project, unproject } from './map.js';

/** Okabe and Ito's palette for colour-blind readers. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#f0e442', '#000000'];
const OTHER_COLOUR = '#bbbbbb';
const PAGE_ROWS = 50;
const POLL_MS = 2000;
const SHORT = new Intl.NumberFormat('en', { notation: 'compact' });

/** @type {(id: string) => any} */
const $ = (id) => document.getElementById(id);
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
const text = (value) => (value && typeof value === 'object' ? JSON.stringify(value) : String(value ?? ''));

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const address = new URLSearchParams(location.hash.slice(1));
let conditions = address.getAll('where');
/** What `tiles.json` tells of the rows that meet the conditions. */
let about;
let view;
/** Each category's colour, which stays the same under every filter. */
let colours;
/** The markers, and the zoom that they are of. */
let drawn = { markers: [], zoom: 0 };
/** The marker whose rows are shown, with its zoom and the page. */
let chosen;

async function get(route, parameters = {}, where = conditions) {
  const query = new URLSearchParams([...Object.entries(parameters), ...where.map((text) => ['where', text])]);
  const response = await fetch(`${route}?${query}`);
  if (!response.ok) throw new Error(await response.text());
  // A whole number that a double cannot hold keeps its digits.
  const exact = (_, value, context) =>
    Number.isInteger(value) && !Number.isSafeInteger(value) ? (context?.source ?? value) : value;
  return JSON.parse(await response.text(), route === 'rows' ? exact : undefined);
}

function report(error) {
  Object.assign($('error'), { hidden: !error, textContent: error?.message ?? '' });
}

/** Makes a job run once at a time. A call meanwhile has it run once more, so that it ends on the latest state. */
function serial(job) {
  let [running, wanted] = [false, false];
  return async () => {
    wanted = true;
    if (running) return;
    for (running = true; wanted; ) {
      wanted = false;
      await job().catch(report);
    }
    running = false;
  };
}

const loadMarkers = serial(async () => {
  const { zoom, bbox } = view;
  const { features } = await get('clusters', { zoom, bbox });
  // To draw replaces the buttons, and one that goes while it is pressed gets no click.
  await view.released();
  drawn = { markers: features.map(marker), zoom };
  draw();
  $('status').value = `${counted(about.rows, 'row')}, ${counted(features.length, 'marker')} in view`;
  remember();
});

function marker({ geometry, properties }) {
  // A row's own property of the same name moves ours aside.
  const ours = (name) => properties[`gsq_${name}`] ?? properties[name];
  return {
    position: project(geometry.coordinates[0], geometry.coordinates[1]),
    count: 'cluster_id' in properties && 'split_zoom' in properties ? properties.point_count : 1,
    row: ours('leading_row'),
    size: ours('size'),
    weight: ours('weight'),
    label: ours('label'),
    category: ours('mixed') === true ? undefined : ours('top_category'),
    properties,
  };
}

/** Until the markers of a lower zoom arrive, the old ones shrink, so that they never overlap. */
function draw() {
  const shrink = Math.min(2 ** (view.zoom - drawn.zoom), 1);
  const buttons = drawn.markers.flatMap((marker) => {
    const width = Math.max(marker.size - about.padding, marker.size / 2) * shrink * 0.97;
    return [...view.places(marker.position, width / 2)].map((place) => button(marker, place, width));
  });
  const hadFocus = $('markers').contains(document.activeElement);
  $('markers').replaceChildren(...buttons);
  if (hadFocus) ($('markers').querySelector('.chosen') ?? $('map')).focus({ preventScroll: true });
}

function button(marker, [x, y], width) {
  const { count, weight, label, category, row, properties } = marker;
  const height = width * about.aspect;
  const short = about.shows_weight ? SHORT.format(weight) : count > 1 ? SHORT.format(count) : '';
  const font = Math.min(14, height * 0.6, (width * 1.3) / short.length);
  const title = [label ?? properties.name, counted(count, 'row'), category].map(text).filter(Boolean).join(', ');
  const className = `marker ${about.shape} ${chosen?.marker.row === row ? 'chosen' : ''}`;
  const element = make('button', { className, title, ariaLabel: title, onclick: () => choose(marker) });
  if (short && font >= 6) element.append(make('span', {}, short));
  const pixels = { left: x - width / 2, top: y - height / 2, width, height, fontSize: font };
  for (const [name, value] of Object.entries(pixels)) element.style[name] = `${value}px`;
  element.style.background = colours.size ? (colours.get(category) ?? OTHER_COLOUR) : COLOURS[0];
  return element;
}

function choose(marker) {
  chosen = marker && { marker, zoom: drawn.zoom, offset: 0, sort: chosen?.sort };
  if (marker) loadRows();
  else $('panel').hidden = true;
  draw();
}

const loadRows = serial(async () => {
  if (!chosen) return;
  const { marker, zoom, offset, sort } = chosen;
  const page = await get('rows', { row: marker.row, zoom, offset, limit: PAGE_ROWS, ...(sort && { sort }) });
  const [total, end] = [page.numberMatched, offset + page.features.length];
  const [first, last, all] = [offset + 1, end, total].map((number) => number.toLocaleString('en'));
  $('range').value = `${first}–${last} of ${all}`;
  $('previous').disabled = offset === 0;
  $('next').disabled = end >= total;
  $('expand').disabled = total === 1 || typeof marker.properties.split_zoom !== 'number';
  const summaries = Object.entries(marker.properties).filter(([name]) => /^(sum|min|max|mean)_/.test(name));
  $('summary').textContent = total > 1 ? summaries.map(([name, value]) => `${name}: ${text(value)}`).join(', ') : '';
  const columns = [...new Set(page.features.flatMap((row) => Object.keys(row.properties)))];
  const cell = (value) => make('td', { title: text(value) }, text(value));
  const line = ({ row, properties }) => {
    const values = new Map(Object.entries(properties));
    return make('tr', {}, cell(row), ...columns.map((name) => cell(values.get(name))));
  };
  const head = make('tr', {}, make('th', {}, 'row'), ...columns.map((name) => heading(name, sort)));
  $('rows').replaceChildren(head, ...page.features.map(line));
  $('panel').hidden = !chosen;
});

function heading(column, sort) {
  const ariaSort = sort === column ? 'ascending' : sort === `-${column}` ? 'descending' : null;
  const onclick = () => turn({ sort: sort === column ? `-${column}` : column, offset: 0 });
  return make('th', { ariaSort }, make('button', { onclick }, column));
}

function turn(page) {
  Object.assign(chosen, page);
  loadRows();
}

/** The conditions only change once the server has accepted them. */
async function filter(next) {
  about = (await get('tiles.json', {}, next)).gsq;
  conditions = next;
  report();
  const chip = (condition) => {
    const onclick = () => filter(conditions.filter((other) => other !== condition)).catch(report);
    return make('button', { onclick, title: 'Remove this filter' }, `${condition} ×`);
  };
  $('conditions').replaceChildren(...conditions.map(chip));
  $('columns').replaceChildren(...about.columns.map((column) => make('option', { value: `${column}=` })));
  choose();
  loadMarkers();
}

/** Keeps the view and the conditions in the address, so that it can be reloaded or passed on. */
let remembering;
function remember() {
  const at = [view.zoom.toFixed(3), ...unproject(view.x, view.y).map((degrees) => degrees.toFixed(7))];
  const where = conditions.map((condition) => `&where=${encodeURIComponent(condition)}`).join('');
  clearTimeout(remembering);
  remembering = setTimeout(() => history.replaceState(null, '', `#at=${at}${where}`), 300);
}

async function followFile() {
  let isLost = false;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    try {
      const asked = conditions;
      const { gsq } = await get('tiles.json');
      if (isLost) report();
      isLost = false;
      if (asked !== conditions || gsq.revision === about.revision) continue;
      about = gsq;
      loadMarkers();
      loadRows();
    } catch (error) {
      isLost = true;
      report(error);
    }
  }
}

function showLegend({ categories }) {
  colours = new Map(categories.slice(0, COLOURS.length).map((name, place) => [name, COLOURS[place]]));
  const entries = categories.length > COLOURS.length ? [...colours, ['others', OTHER_COLOUR]] : colours;
  for (const [name, colour] of entries) {
    const swatch = make('i');
    swatch.style.background = colour;
    $('legend').append(make('li', {}, swatch, name || '(empty)'));
  }
}

function listen() {
  $('filter').onsubmit = (event) => {
    event.preventDefault();
    filter([...new Set([...conditions, $('condition').value])]).then(() => $('filter').reset(), report);
  };
  $('zoom-in').onclick = () => view.zoomBy(1);
  $('zoom-out').onclick = () => view.zoomBy(-1);
  $('fit').onclick = () => view.fit(about.extent);
  $('previous').onclick = () => turn({ offset: Math.max(chosen.offset - PAGE_ROWS, 0) });
  $('next').onclick = () => turn({ offset: chosen.offset + PAGE_ROWS });
  $('expand').onclick = () => {
    const { position, properties } = chosen.marker;
    view.show(...position, Math.max(properties.split_zoom, view.zoom + 1));
  };
  $('close').onclick = () => choose();
  addEventListener('keydown', (event) => event.key === 'Escape' && choose());
}

async function start() {
  const { name, gsq } = await get('tiles.json', {}, []);
  document.title = $('name').textContent = name;
  about = gsq;
  showLegend(gsq);
  view = new MapView($('map'), gsq.tile_size, () => {
    draw();
    loadMarkers();
  });
  listen();
  const wanted = conditions;
  conditions = [];
  await filter(wanted).catch((error) => filter([]).then(() => report(error)));
  const at = (address.get('at') ?? '').split(',').map(Number);
  if (at.length === 3 && at.every(Number.isFinite)) view.show(...project(at[1], at[2]), at[0]);
  else view.fit(about.extent);
  await followFile();
}

start().catch(report);
