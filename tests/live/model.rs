//! A live map beside a plain list of its rows. Every commit is held against a fresh build of that list.

use std::collections::{BTreeMap, BTreeSet};

use gsq::internals::check_live;
use gsq::map::{Change, ChangeKind, ClusterId};
use gsq::{Bounds, Cluster, Input, LiveMap, Map, MapOptions, Point, View};
use gsq_testkit::Rng;

/// All that a map says of one cluster.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facts {
    cluster: Cluster,
    children: Option<[ClusterId; 2]>,
    /// When it merges again.
    end: Option<f64>,
}

pub struct Model {
    pub live: LiveMap,
    /// Each row's point, and whether it is hidden.
    pub rows: BTreeMap<u32, (Point, bool)>,
    options: MapOptions,
    /// The fresh build of the last commit.
    fresh: Map<'static>,
    /// The live map's clusters at the last commit.
    facts: BTreeMap<ClusterId, Facts>,
    rng: Rng,
}

impl Model {
    pub fn new(options: MapOptions, points: &[Point]) -> Self {
        let live = LiveMap::build(options.clone(), Input::from_fn(points.len(), &|row| points[row])).unwrap();
        Self::beside(live, options, points)
    }

    /// For a live map that was built from these points, perhaps on an allocator of its own.
    pub fn beside(live: LiveMap, options: MapOptions, points: &[Point]) -> Self {
        let rows = (0..).zip(points.iter().map(|&point| (point, false))).collect();
        let fresh = build(&options, &rows, points.len());
        let facts = same_clusters(live.map(), &fresh);
        Self { live, rows, options, fresh, facts, rng: Rng::with_seed(1) }
    }

    pub fn set(&mut self, row: u32, point: Point) {
        self.live.set(row, point.x, point.y, point.weight).unwrap();
        self.rows.entry(row).or_insert((point, false)).0 = point;
    }

    pub fn remove(&mut self, row: u32) {
        assert_eq!(self.live.remove(row).is_ok(), self.rows.remove(&row).is_some());
    }

    pub fn hide(&mut self, row: u32, hidden: bool) {
        let outcome = if hidden { self.live.hide(row) } else { self.live.show(row) };
        assert_eq!(outcome.is_ok(), self.rows.get_mut(&row).map(|row| row.1 = hidden).is_some());
    }

    pub fn filter(&mut self, keeps: impl Fn(usize) -> bool) {
        self.live.filter(&(0..self.live.row_count()).map(&keeps).collect::<Vec<_>>()).unwrap();
        self.rows.iter_mut().for_each(|(&row, value)| value.1 = !keeps(row as usize));
    }

    pub fn commit(&mut self) {
        self.live.commit().unwrap();
        self.check_commit();
    }

    /// Checks a commit that has just succeeded.
    pub fn check_commit(&mut self) {
        check_live(&self.live);
        let fresh = build(&self.options, &self.rows, self.live.row_count());
        let facts = same_clusters(self.live.map(), &fresh);
        check_changes(self.live.changes(), &self.facts, &facts);
        for _ in 0..3 {
            let (bounds, zoom) = some_view(&fresh, &mut self.rng);
            assert_eq!(
                markers(self.live.map(), bounds, zoom),
                markers(&fresh, bounds, zoom),
                "{bounds:?} at {zoom}"
            );
            self.check_transitions(&fresh, bounds, zoom);
            self.check_zooms(&fresh, zoom);
        }
        (self.fresh, self.facts) = (fresh, facts);
    }

    /// Checks that the live map still shows the last commit, under the same ids.
    pub fn check_unchanged(&mut self) {
        check_live(&self.live);
        assert_eq!(same_clusters(self.live.map(), &self.fresh), self.facts);
        assert_eq!(self.live.changes().count(), 0);
    }

    pub fn check_frozen(&self) {
        let saved = |map: &Map| {
            let mut bytes = vec![0; map.saved_len()];
            map.save(&mut bytes).unwrap();
            bytes
        };
        assert!(saved(&self.live.freeze().unwrap()) == saved(&self.fresh));
    }

    /// Applied to the markers from before, the transitions give those of now, wherever either meets the bounds.
    fn check_transitions(&self, fresh: &Map, bounds: Bounds, zoom: f64) {
        let [before, after] = [&self.fresh, fresh].map(|map| markers(map, Bounds::ALL, zoom));
        let [seen_before, seen_after] = [&self.fresh, fresh].map(|map| markers(map, bounds, zoom));
        let mut listed = Vec::new();
        for pair in self.live.transitions(bounds, zoom).unwrap() {
            let row = pair.before.or(pair.after).unwrap().row;
            assert_eq!(pair.before.map(nameless).as_ref(), before.get(&row));
            assert_eq!(pair.after.map(nameless).as_ref(), after.get(&row));
            assert!(pair.before.is_none_or(|was| self.facts[&was.id].cluster == was));
            assert!(pair.after.is_none_or(|is| self.live.map().cluster(is.id) == Ok(is)));
            assert!(
                seen_before.contains_key(&row) || seen_after.contains_key(&row),
                "{pair:?} in {bounds:?} at {zoom}"
            );
            listed.push(row);
        }
        assert!(listed.is_sorted_by(|a, b| a < b));
        for row in seen_before.keys().chain(seen_after.keys()) {
            assert!(before.get(row) == after.get(row) || listed.contains(row));
        }
    }

    /// A change's zooms are those at which its cluster is a marker only before the commit, or only after it.
    fn check_zooms(&self, fresh: &Map, zoom: f64) {
        let [before, after] = [&self.fresh, fresh].map(|map| markers(map, Bounds::ALL, zoom));
        for change in self.live.changes() {
            let [was, is] =
                [&before, &after].map(|all| all.get(&change.cluster.row) == Some(&nameless(change.cluster)));
            let changed = match change.kind {
                ChangeKind::Went => was,
                ChangeKind::Came => is,
                ChangeKind::Retimed => was != is,
                other => panic!("{other:?} is not tested"),
            };
            let at_an_end =
                [change.zooms.start(), change.zooms.end()].iter().any(|&end| (end - zoom).abs() < 1e-12);
            let rounded_outward = at_an_end && !changed && !fresh.settings().planar;
            assert!(change.zooms.contains(&zoom) == changed || rounded_outward, "{change:?} at {zoom}");
        }
    }
}

fn build(options: &MapOptions, rows: &BTreeMap<u32, (Point, bool)>, count: usize) -> Map<'static> {
    let point = |row: usize| rows[&(row as u32)].0;
    let keeps = |row: usize| rows.get(&(row as u32)).is_some_and(|row| !row.1);
    Map::build(options.clone(), Input::from_fn(count, &point).keep_if(&keeps)).unwrap()
}

fn nameless(mut cluster: Cluster) -> Cluster {
    cluster.id = 0;
    cluster
}

/// The markers of a view, by leading row.
fn markers(map: &View, bounds: Bounds, zoom: f64) -> BTreeMap<u32, Cluster> {
    let mut found = BTreeMap::new();
    for cluster in map.clusters(bounds, zoom).unwrap() {
        assert_eq!(found.insert(cluster.row, nameless(cluster)), None);
    }
    found
}

/// Panics unless the two hierarchies differ in nothing but the ids of merges.
fn same_clusters(live: &View, fresh: &Map) -> BTreeMap<ClusterId, Facts> {
    assert_eq!((live.row_count(), live.kept_count()), (fresh.row_count(), fresh.kept_count()));
    let mut facts = BTreeMap::new();
    let mut pairs: Vec<_> =
        live.root().zip(fresh.root()).map(|(id, twin)| (id, twin, None)).into_iter().collect();
    while let Some((id, twin, end)) = pairs.pop() {
        let (cluster, children) = (live.cluster(id).unwrap(), live.children(id).unwrap());
        assert_eq!(nameless(cluster), nameless(fresh.cluster(twin).unwrap()));
        assert_eq!(live.lifetime(id), fresh.lifetime(twin));
        assert_eq!(id < LiveMap::FIRST_MERGE, id == cluster.row);
        facts.insert(id, Facts { cluster, children, end });
        if let Some(([a, b], merge)) = children.zip(fresh.merge(twin).unwrap()) {
            pairs.extend([(a, merge.a, Some(merge.time)), (b, merge.b, Some(merge.time))]);
        }
    }
    facts
}

/// The changes lead from the clusters of before to those of now, in the promised order, and none is needless.
fn check_changes(
    changes: impl Iterator<Item = Change>,
    before: &BTreeMap<u32, Facts>,
    now: &BTreeMap<u32, Facts>,
) {
    let [mut went, mut retimed, mut came, mut children_of_went] = [(); 4].map(|()| BTreeSet::new());
    for Change { kind, cluster, children, .. } in changes {
        let facts = if kind == ChangeKind::Came { now } else { before }[&cluster.id];
        assert_eq!((cluster, children), (facts.cluster, facts.children));
        if kind == ChangeKind::Came {
            assert!(
                children
                    .iter()
                    .flatten()
                    .all(|id| came.contains(id) || (before.contains_key(id) && !went.contains(id)))
            );
            assert!(came.insert(cluster.id));
        } else {
            assert!(came.is_empty() && !children_of_went.contains(&cluster.id));
            children_of_went.extend(children.into_iter().flatten().filter(|_| kind == ChangeKind::Went));
            assert!(if kind == ChangeKind::Went { &mut went } else { &mut retimed }.insert(cluster.id));
        }
    }
    for (id, was) in before {
        match now.get(id) {
            Some(is) if !went.contains(id) => {
                assert_eq!(
                    (was.cluster, was.children, was.end != is.end),
                    (is.cluster, is.children, retimed.contains(id))
                );
            }
            Some(is) => assert!(came.contains(id) && was.children.is_none() && was.cluster != is.cluster),
            None => assert!(went.contains(id)),
        }
    }
    assert!(now.keys().all(|id| before.contains_key(id) || came.contains(id)));
    let pairs_that_went: BTreeSet<_> = went.iter().filter_map(|id| before[id].children).collect();
    for children in came.iter().filter_map(|id| now[id].children) {
        assert!(!pairs_that_went.contains(&children) || children.iter().any(|id| came.contains(id)));
    }
}

/// A box between two clusters, at a zoom at which something happens.
fn some_view(map: &Map, rng: &mut Rng) -> (Bounds, f64) {
    let (merges, planar): (Vec<_>, _) = (map.merges().collect(), map.settings().planar);
    let [Some(a), Some(b)] = [(); 2].map(|()| rng.choice(&merges)) else { return (Bounds::ALL, 1.0) };
    let zoom = match rng.u8(..8) {
        0 => f64::INFINITY,
        1 => 0.0,
        2 | 3 => map.lifetime(a.a).unwrap().appears,
        _ => map.merge_zoom(a.time),
    };
    let [a, b] =
        [a, b].map(|merge| if planar { (merge.cluster.x, merge.cluster.y) } else { merge.cluster.lon_lat() });
    let (west, east) = if planar { (a.0.min(b.0), a.0.max(b.0)) } else { (a.0, b.0) };
    (Bounds::new(west, a.1.min(b.1), east, a.1.max(b.1)), zoom)
}
