// Joins the controls to the two panes.
import { bundledPlaces, placesInFile } from './files.js';
import { Fleet } from './fleet.js';
import { GsqPane } from './gsq-pane.js';
import * as panel from './panel.js';
import { describe, factsOf } from './places.js';
import { SuperclusterPane } from './supercluster-pane.js';

/** @import { Feature } from 'gsq/maplibre' */
/** @import { Pane } from './pane.js' */

const SAME_NAME = new Intl.Collator('en', { sensitivity: 'base' });

addEventListener('error', (event) => panel.fail(event.error ?? event));
addEventListener('unhandledrejection', (event) => panel.fail(event.reason));

const [gsq, supercluster] = [new GsqPane(), new SuperclusterPane()];
const panes = [gsq, supercluster];

/** What each choice of points shows, once it is there. @type {Record<string, Feature[] | undefined>} */
const loaded = {};
/** @type {Feature[]} */
let features = [];
/** @type {Fleet | undefined} */
let fleet;
/** Where the map was before a country was chosen. @type {import('maplibre-gl').CameraOptions | undefined} */
let viewOfAll;
/** @type {(feature: Feature) => boolean} */
let passes = () => true;

function showPoints() {
  const { points } = panel.choices();
  fleet?.stop();
  fleet = points === 'moving' && loaded.places ? new Fleet(loaded.places, moved) : undefined;
  features = fleet?.vehicles ?? loaded[points] ?? [];
  [viewOfAll, passes] = [undefined, () => true];
  panel.offerFilters(features.map(factsOf));
  panel.showCount(features.length, features.length);
  for (const pane of panes) pane.setData(features);
}

/** @param {Feature[]} vehicles */
function moved(vehicles) {
  for (const pane of panes) pane.update(vehicles);
}

function filter() {
  const { least, country } = panel.choices();
  passes = (feature) => {
    const facts = factsOf(feature);
    return facts.population >= least && (!country || facts.country === country);
  };
  panel.showCount(features.filter(passes).length, features.length);
  for (const pane of panes) pane.setFilter(passes);
}

function frameCountry() {
  if (panel.choices().country) {
    viewOfAll ??= gsq.view;
    gsq.layer.zoomToFit({ padding: 60, maxZoom: 10 });
  } else if (viewOfAll) {
    gsq.map.easeTo(viewOfAll);
    viewOfAll = undefined;
  }
}

/** @param {string} name of several places, the largest is meant */
async function find(name) {
  const isNamed = (/** @type {Feature} */ feature) => SAME_NAME.compare(describe(feature).name, name) === 0;
  const [place] = features.filter(isNamed).sort((a, b) => factsOf(b).population - factsOf(a).population);
  gsq.layer.select(place);
  if (place && !passes(place)) panel.say(`The filters hide ${describe(place).name}.`);
  else if (place) await gsq.layer.reveal(place, { open: true });
  else if (name) panel.say(`No place is called ${name}.`);
}

function showPanes() {
  const { show } = panel.choices();
  document.body.dataset.show = show;
  for (const pane of panes) pane.setShown(show === pane.name || show === 'both');
}

/** @param {File | undefined} file */
async function showFile(file) {
  if (!file) return;
  panel.say(`Reading ${file.name}…`, 'news');
  try {
    const { places, leftOut } = await placesInFile(file);
    loaded.file = places;
    panel.chooseFile();
    showPoints();
    panel.say(`${file.name}: ${panel.counted(places.length, 'place')}. ${leftOut}`.trim(), 'news');
    gsq.layer.zoomToFit({ padding: 60, maxZoom: 14 });
  } catch (error) {
    panel.say(`${file.name} cannot be shown: ${/** @type {Error} */ (error).message}`, 'error');
  }
}

let following = false;

/**
 * Gives the other pane this one's view.
 * @param {Pane} leader
 */
function follow(leader) {
  if (following) return;
  following = true;
  panes.find((pane) => pane !== leader)?.map.jumpTo(leader.view);
  following = false;
  panel.showTilt(leader.map.getPitch());
}

const restyle = () => panes.forEach((pane) => pane.setStyle(panel.choices()));

/** By a control's name or id. @type {Record<string, () => void>} */
const ACTIONS = {
  show: showPanes,
  points() {
    showPoints();
    gsq.layer.zoomToFit({ padding: 60, maxZoom: 14 });
  },
  globe: () => panes.forEach((pane) => pane.setGlobe(panel.choices().globe)),
  look: restyle,
  shape: restyle,
  size: restyle,
  tilt: () => gsq.map.setPitch(panel.choices().pitch),
  population: filter,
  country() {
    filter();
    frameCountry();
  },
};

panel.onChoice((name) => ACTIONS[name]());
panel.onFile(showFile);
panel.onFind(find);
for (const pane of panes) pane.showAll.onclick = () => gsq.layer.zoomToFit({ padding: 60, maxZoom: 10 });
for (const pane of panes) pane.map.on('move', () => follow(pane));
addEventListener('keydown', ({ key }) => key === 'Escape' && panes.forEach((pane) => pane.popup.remove()));
follow(gsq);
showPanes();

// For the tests, and for the console.
Object.assign(globalThis, { gsq, supercluster });

loaded.places = await bundledPlaces();
if (!loaded.file) showPoints();
