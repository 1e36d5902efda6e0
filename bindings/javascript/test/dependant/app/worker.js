import Supercluster from 'gsq/supercluster';

self.onmessage = ({ data: geometry }) => {
  const index = new Supercluster().load([{ type: 'Feature', properties: {}, geometry }]);
  self.postMessage(index.getClusters([-180, -85, 180, 85], 0)[0].properties.point_count);
};
