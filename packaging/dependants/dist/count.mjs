// Prints how many clusters the places make at zoom 5.
import { readFileSync } from 'node:fs';
import { ClusterMap } from 'gsq';

const rows = readFileSync('data/places.csv', 'utf8').trim().split('\n').slice(1);
const column = (place) => rows.map((row) => Number(row.split(',').at(place)));
const map = ClusterMap.build({ x: column(-2), y: column(-1) });
console.log(String(map.clusters(5, [-180, -90, 180, 90]).length));
