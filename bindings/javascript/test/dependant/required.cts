// A CommonJS program.
import { ClusterMap } from 'gsq';
import { ClusterLayer } from 'gsq/maplibre';
import Supercluster from 'gsq/supercluster';

const { count } = ClusterMap.build({ x: [0, 1], y: [0, 0] }).clusters(0)[0];
const none = new Supercluster().load([]).getClusters([-180, -85, 180, 85], 0);
if (count !== 2 || none.length !== 0 || new ClusterLayer().loaded()) throw new Error('the required package is broken');
