//! Seeded inputs, and the plain list of events that a map of them must agree with.

use gsq::map::{project, zoom_to_time};
use gsq::{Bounds, Cluster, Engine, Input, Map, MapOptions, Options, Point, Shape, SizeLaw, View};
use gsq_testkit::{Rng, laws, shapes};

#[derive(Clone)]
pub struct Scene {
    pub options: MapOptions,
    pub points: Vec<Point>,
    pub keep: Vec<bool>,
}

/// A cluster as the events give it.
#[derive(Clone, Debug)]
pub struct Node {
    pub id: u32,
    pub at: Point,
    pub size: f64,
    pub born: f64,
    pub dies: Option<f64>,
    pub parent: Option<u32>,
    pub children: Option<[u32; 2]>,
    pub rows: Vec<u32>,
}

/// Towns of many spreads, some on the antimeridian, at a pole or on one spot.
pub fn towns(rng: &mut Rng, count: usize) -> Vec<Point> {
    let mut centres = vec![(180.0, 10.0), (-179.99, -40.0), (20.0, 85.0)];
    centres.extend((0..5).map(|_| (360.0 * rng.f64() - 180.0, 160.0 * rng.f64() - 80.0)));
    let row = |_| {
        let (lon, lat) = centres[rng.usize(..centres.len())];
        let spread = [0.0, 1e-4, 0.01, 1.0, 20.0, 300.0][rng.usize(..6)];
        let (x, y) = (lon + spread * (rng.f64() - 0.5), lat + spread * (rng.f64() - 0.5));
        Point { x, y: y.clamp(-90.0, 90.0), weight: rng.u32(1..4).into() }
    };
    (0..count).map(row).collect()
}

impl Scene {
    pub fn new(options: MapOptions, points: Vec<Point>) -> Self {
        Self { options, keep: vec![true; points.len()], points }
    }

    /// Any law, shape, space, mask and size.
    pub fn random(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let count = [0, 1, 2, 3, 17, 64, 65, 130, 300, 1100][seed as usize % 10];
        let shape = [Shape::Square, Shape::Square, Shape::Circle][rng.usize(..3)];
        let options = MapOptions::new().size(rng.choice(laws()).unwrap()).shape(shape);
        let mut scene = if rng.u32(..3) == 0 {
            Self::new(options.planar(true), shapes::generate(rng.choice(shapes::NAMES).unwrap(), count, seed))
        } else {
            let options = options.wrap(rng.u32(..4) > 0).tile_size([256.0, 512.0, 300.0][rng.usize(..3)]);
            let options =
                if rng.u32(..4) == 0 { options.max_zoom(rng.u32(4..30) as f64 / 2.0) } else { options };
            Self::new(options, towns(&mut rng, count))
        };
        if rng.u32(..3) == 0 {
            scene.keep.fill_with(|| rng.u32(..3) > 0);
        }
        scene
    }

    pub fn try_build(&self) -> Result<Map<'static>, gsq::Error> {
        let point = |row| self.points[row];
        Map::build(self.options.clone(), Input::from_fn(self.points.len(), &point).keep(&self.keep))
    }

    pub fn build(&self) -> Map<'static> {
        self.try_build().unwrap()
    }

    /// Every cluster in order of id, from the kinetic engine.
    pub fn nodes(&self, map: &Map) -> Vec<Node> {
        let settings = map.settings();
        let options =
            Options::new().engine(settings.engine).size(settings.size.clone()).shape(settings.shape);
        let mut engine = Engine::new(if settings.wraps { options.wrap(1.0) } else { options }).unwrap();
        let leaf = |id, glyph: gsq::Glyph| Node {
            id,
            at: Point { x: glyph.x, y: glyph.y, weight: glyph.weight },
            size: glyph.size,
            born: 0.0,
            dies: None,
            parent: None,
            children: None,
            rows: vec![id],
        };
        let mut kept: Vec<_> = (0..self.points.len()).filter(|&row| self.keep[row]).collect();
        let in_world = |&row: &usize| {
            let Point { x, y, weight } = self.points[row];
            let (x, y) = if settings.planar { (x, y) } else { project(x, y).unwrap() };
            (x, y, weight)
        };
        // In a map's own order, on which the range tree's choice among ties depends.
        kept.sort_by(|p, q| in_world(p).partial_cmp(&in_world(q)).unwrap());
        let inserted = engine.insert_many(kept.iter().map(in_world)).unwrap();
        let mut nodes: Vec<_> =
            inserted.zip(kept).map(|(id, row)| leaf(row as u32, engine.get(id).unwrap())).collect();
        let mut id = self.points.len() as u32;
        while let Some(event) = engine.next_event(f64::INFINITY).unwrap() {
            let (a, b) = (event.a as usize, event.b as usize);
            for child in [a, b] {
                (nodes[child].dies, nodes[child].parent) = (Some(event.time), Some(id));
            }
            let (children, rows) =
                (Some([nodes[a].id, nodes[b].id]), [&nodes[a].rows[..], &nodes[b].rows].concat());
            nodes.push(Node { born: event.time, children, rows, ..leaf(id, event.merged) });
            id += 1;
        }
        nodes.sort_by_key(|node| node.id);
        nodes
    }
}

impl Node {
    pub fn shown_at(&self, map: &Map, zoom: f64) -> bool {
        if map.settings().max_zoom.is_some_and(|max| zoom > max) {
            return self.children.is_none();
        }
        self.born <= time(map, zoom) && self.dies.is_none_or(|dies| time(map, zoom) < dies)
    }
}

pub fn time(map: &View, zoom: f64) -> f64 {
    if map.settings().planar { zoom } else { zoom_to_time(zoom, map.settings().tile_size) }
}

/// Often that of a merge or just beside it, since those are the ones to get wrong.
pub fn random_zoom(map: &Map, rng: &mut Rng) -> f64 {
    let merge =
        rng.choice(map.row_count() as u32..map.id_count() as u32).map(|id| map.merge(id).unwrap().unwrap());
    let factor = [1.0, 1.0 - 1e-9, 0.3 + 2.0 * rng.f64()][rng.usize(..3)];
    match merge {
        Some(merge) if merge.time > 0.0 && rng.u32(..5) > 0 => map.merge_zoom(merge.time * factor),
        _ if map.settings().planar => [0.0, rng.f64(), 1e40][rng.usize(..3)],
        _ => 30.0 * rng.f64() - 6.0,
    }
}

pub fn all(map: &View, zoom: f64) -> Vec<Cluster> {
    let mut clusters: Vec<_> = map.clusters(Bounds::ALL, zoom).unwrap().collect();
    clusters.sort_by_key(|cluster| cluster.id);
    clusters
}

pub fn ids(clusters: impl IntoIterator<Item = Cluster>) -> Vec<u32> {
    let mut ids: Vec<_> = clusters.into_iter().map(|cluster| cluster.id).collect();
    ids.sort();
    ids
}

pub fn save(map: &Map) -> Vec<u8> {
    let mut bytes = vec![0; map.saved_len()];
    map.save(&mut bytes).unwrap();
    bytes
}

/// Rows on the equator, some pixels east of longitude 0 at zoom 10.
pub fn pixels_east(options: MapOptions, pixels: &[f64], weights: &[f64]) -> Map<'static> {
    let lon: Vec<_> = pixels.iter().map(|pixels| pixels * 360.0 / f64::from(1 << 19)).collect();
    Map::build(options, Input::weighted(&lon, &vec![0.0; lon.len()], weights)).unwrap()
}

/// The places that come with the project, weighed by their population.
pub fn places() -> Vec<Point> {
    let text = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/data/places.csv")).unwrap();
    let place = |line: &str| {
        let mut numbers = line.rsplit(',').map(|cell| cell.parse::<f64>().unwrap());
        let [y, x, people] = [(); 3].map(|()| numbers.next().unwrap());
        Point { x, y, weight: people.max(1.0) }
    };
    text.lines().skip(1).map(place).collect()
}

pub fn steps() -> SizeLaw {
    SizeLaw::steps(&[(0.0, 40.0), (100.0, 60.0), (750.0, 80.0)]).unwrap()
}

pub fn kind<T>(result: Result<T, gsq::Error>) -> Option<gsq::ErrorKind> {
    result.err().map(|error| error.kind())
}
