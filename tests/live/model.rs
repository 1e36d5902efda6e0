//! A live map beside a plain list of its rows. Every commit is held against a fresh build of that list or, if it is
//! steady, against the promises of a steady map. A snapshot follows each commit.

use std::collections::{BTreeMap, BTreeSet};

use gsq::internals::{check_live, check_no_overlap, merge_time, repair_work};
use gsq::map::{Change, ChangeKind, ClusterId, Snapshot};
use gsq::{Bounds, Cluster, Input, LiveMap, Map, MapOptions, Point, View};
use gsq_testkit::Rng;

/// All that a map says of one cluster.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facts {
    cluster: Cluster,
    children: Option<[ClusterId; 2]>,
    index: Option<u32>,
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
    /// Whether commits may differ from a fresh build.
    pub steady: bool,
    /// The last commit. It is only absent while it is brought up to date.
    pub snapshot: Option<Snapshot>,
    /// The live map's clusters at the last commit.
    facts: BTreeMap<ClusterId, Facts>,
    rng: Rng,
}

impl Model {
    pub fn new(options: MapOptions, points: &[Point]) -> Self {
        let live = LiveMap::build(options.clone(), Input::from_fn(points.len(), &|row| points[row])).unwrap();
        Self::beside(live, options, points)
    }

    pub fn steady(options: MapOptions, slack: f64, points: &[Point]) -> Self {
        Self { steady: true, ..Self::new(options.slack(slack), points) }
    }

    /// For a live map that was built from these points, perhaps on an allocator of its own.
    pub fn beside(live: LiveMap, options: MapOptions, points: &[Point]) -> Self {
        let rows = (0..).zip(points.iter().map(|&point| (point, false))).collect();
        let fresh = build(&options, &rows, points.len());
        same_clusters(live.map(), &fresh);
        let (facts, snapshot) = (facts_of(&live), live.snapshot(None).ok());
        Self { live, rows, options, fresh, steady: false, snapshot, facts, rng: Rng::with_seed(1) }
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

    pub fn settle(&mut self) {
        self.live.settle().unwrap();
        self.check_commit();
        same_clusters(self.live.map(), &self.fresh);
    }

    /// Checks a commit that has just succeeded.
    pub fn check_commit(&mut self) {
        check_live(&self.live);
        let fresh = build(&self.options, &self.rows, self.live.row_count());
        let (facts, before) = (facts_of(&self.live), self.snapshot.take().unwrap());
        let exact = !self.steady || repair_work(&self.live).is_none();
        if exact {
            same_clusters(self.live.map(), &fresh);
        } else {
            check_no_overlap(&self.live);
            true_to_their_rows(&facts, &fresh);
        }
        check_changes(self.live.changes(), &self.facts, &facts, self.steady);
        let views = [(); 3].map(|()| some_view(&fresh, &mut self.rng));
        for (bounds, zoom) in views {
            let [ours, theirs] = [self.live.map(), &fresh].map(|map| markers(map, bounds, zoom));
            assert!(!exact || ours == theirs, "{bounds:?} at {zoom}");
            self.check_transitions(before.map(), bounds, zoom);
            self.check_zooms(before.map(), zoom);
        }
        let after = self.live.snapshot(Some(before)).unwrap();
        for (bounds, zoom) in views {
            assert_eq!(markers(after.map(), bounds, zoom), markers(self.live.map(), bounds, zoom));
        }
        for &id in self.facts.keys().chain(facts.keys()) {
            let answers = |map: &View| (map.cluster(id), map.parent(id), map.lifetime(id));
            assert_eq!(answers(after.map()), answers(self.live.map()));
        }
        (self.fresh, self.facts, self.snapshot) = (fresh, facts, Some(after));
    }

    /// Checks that the live map still shows the last commit, under the same ids.
    pub fn check_unchanged(&mut self) {
        check_live(&self.live);
        assert_eq!(facts_of(&self.live), self.facts);
        assert_eq!(self.live.changes().count(), 0);
    }

    pub fn facts(&self) -> &BTreeMap<ClusterId, Facts> {
        &self.facts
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
    fn check_transitions(&self, last: &View, bounds: Bounds, zoom: f64) {
        let [before, after] = [last, self.live.map()].map(|map| markers(map, Bounds::ALL, zoom));
        let [seen_before, seen_after] = [last, self.live.map()].map(|map| markers(map, bounds, zoom));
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
    fn check_zooms(&self, last: &View, zoom: f64) {
        let [before, after] = [last, self.live.map()].map(|map| markers(map, Bounds::ALL, zoom));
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
            let rounded_outward = at_an_end && !changed && !last.settings().planar;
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

fn facts_of(live: &LiveMap) -> BTreeMap<ClusterId, Facts> {
    let (map, mut facts, mut indexes) = (live.map(), BTreeMap::new(), BTreeSet::new());
    let mut pending = Vec::from_iter(map.root().map(|root| (root, None)));
    while let Some((id, end)) = pending.pop() {
        let (cluster, children, index) =
            (map.cluster(id).unwrap(), map.children(id).unwrap(), live.merge_index(id).ok());
        assert_eq!((id < LiveMap::FIRST_MERGE, index.is_none()), (id == cluster.row, id == cluster.row));
        assert!(index.is_none_or(|index| (index as usize) < live.row_count() && indexes.insert(index)));
        facts.insert(id, Facts { cluster, children, index, end });
        pending.extend(children.into_iter().flatten().map(|child| (child, merge_time(live, id))));
    }
    facts
}

/// Panics unless the two hierarchies differ in nothing but the ids of merges.
fn same_clusters(live: &View, fresh: &Map) {
    assert_eq!((live.row_count(), live.kept_count()), (fresh.row_count(), fresh.kept_count()));
    let mut pairs = Vec::from_iter(live.root().zip(fresh.root()));
    while let Some((id, twin)) = pairs.pop() {
        assert_eq!(nameless(live.cluster(id).unwrap()), nameless(fresh.cluster(twin).unwrap()));
        assert_eq!(live.lifetime(id), fresh.lifetime(twin));
        if let Some(([a, b], [c, d])) = live.children(id).unwrap().zip(fresh.children(twin).unwrap()) {
            pairs.extend([(a, c), (b, d)]);
        }
    }
}

/// Panics unless the rows are those of `fresh`, and each merge has its children's count, weight and centre.
fn true_to_their_rows(facts: &BTreeMap<ClusterId, Facts>, fresh: &Map) {
    assert_eq!(facts.len(), (2 * fresh.kept_count()).saturating_sub(1));
    for Facts { cluster, children, .. } in facts.values() {
        let Some([a, b]) = children.map(|pair| pair.map(|id| facts[&id].cluster)) else {
            assert_eq!(Ok(*cluster), fresh.cluster(cluster.id));
            continue;
        };
        assert_eq!((cluster.count, cluster.weight), (a.count + b.count, a.weight + b.weight));
        if fresh.settings().placement == gsq::Placement::Row {
            let [leading, other] = [cluster.row, b.row].map(|row| facts[&row].cluster.weight);
            assert!(cluster.row == a.row && leading >= other, "{cluster:?}");
        }
        let short = |dx: f64| if fresh.settings().wraps { dx - dx.round() } else { dx };
        let share =
            if fresh.settings().placement == gsq::Placement::Row { 0.0 } else { b.weight / cluster.weight };
        let (dx, dy) =
            (short(a.x + short(b.x - a.x) * share - cluster.x), a.y + (b.y - a.y) * share - cluster.y);
        let magnitude = [a.x, a.y, b.x, b.y].into_iter().map(f64::abs).fold(1.0, f64::max);
        assert!(dx.abs().max(dy.abs()) < 1e-14 * magnitude, "{cluster:?}");
    }
}

/// The changes lead from the clusters of before to those of now, in the promised order, and none is needless.
fn check_changes(
    changes: impl Iterator<Item = Change>,
    before: &BTreeMap<u32, Facts>,
    now: &BTreeMap<u32, Facts>,
    steady: bool,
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
                    (was.cluster, was.children, was.index, was.end != is.end),
                    (is.cluster, is.children, is.index, retimed.contains(id))
                );
            }
            Some(is) => assert!(came.contains(id) && was.children.is_none() && was.cluster != is.cluster),
            None => assert!(went.contains(id)),
        }
    }
    assert!(now.keys().all(|id| before.contains_key(id) || came.contains(id)));
    let pairs_that_went: BTreeSet<_> = went.iter().filter_map(|id| before[id].children).collect();
    // On a steady map the same two may merge at another time, which makes another cluster.
    for children in came.iter().filter_map(|id| now[id].children).filter(|_| !steady) {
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
