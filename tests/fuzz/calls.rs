//! Any sequence of calls on any engine, in step with brute force.

use gsq::internals::{map_with_vector_path, set_bucket_capacity, with_vector_path};
use gsq::map::project;
use gsq::{Engine, EngineKind, Event, Glyph, Input, Map, MapOptions, Point, Shape};
use gsq_testkit::Rng;
use gsq_testkit::brute::{Brute, bits};
use gsq_testkit::heap::TestHeap;

use crate::pair::{BUCKETS, FOREVER, Pair, events};
use crate::script::{Script, in_degrees};

const MOST_GLYPHS: usize = 5000;
/// A run ends once it has looked at about so many pairs, which keeps every input quick.
const BUDGET: usize = 3_000_000;
/// What a glyph costs the range tree to take in or give up, in pairs.
const RANGE_TREE_COST: usize = 2000;

thread_local!(static HEAP: &'static TestHeap = TestHeap::leak());

/// Panics if the engine departs from the rule, breaks an invariant, allocates within its reserve or leaks.
pub fn run(bytes: &[u8]) {
    let (mut script, heap) = (Script(bytes), HEAP.with(|heap| *heap));
    let (kind, mut brute) = (script.engine(), Brute::new(script.law()));
    if kind == EngineKind::BoxTree {
        brute.shape = script.pick(&[Shape::Square, Shape::Square, Shape::Circle]);
        brute.wrap = (script.below(3) == 2).then(|| script.number());
    }
    let options = with_vector_path(brute.options().engine(kind).allocator(heap), script.vector_path());
    let Ok(mut engine) = Engine::new(options) else { return };
    set_bucket_capacity(&mut engine, BUCKETS[Script(bytes).below(12) / 4]);
    let mut run = Run { script, kind, pair: Pair { engine, brute }, reserved: 0, spent: 0 };
    while !run.script.is_over() && run.spent < BUDGET {
        let (requests, reserved) = (heap.requests(), run.reserved);
        run.step();
        if kind == EngineKind::BoxTree {
            let within = reserved > 0 && run.reserved == reserved && run.live().len() <= reserved;
            assert!(!within || heap.requests() == requests, "the box tree allocated within its reserve");
        }
    }
    run.check();
    run.rush(usize::MAX);
    drop(run);
    assert_eq!(heap.bytes(), 0, "the engine leaked");
}

struct Run<'a> {
    script: Script<'a>,
    kind: EngineKind,
    pair: Pair,
    /// The live glyphs that memory was reserved for, or 0 if more have been alive since.
    reserved: usize,
    spent: usize,
}

impl Run<'_> {
    fn step(&mut self) {
        match self.script.below(32) {
            0..5 => self.insert_one(),
            5..7 => self.insert_beside(),
            7..10 => self.insert_batch(),
            10..12 => self.remove(1),
            12 => self.repeat(Self::remove),
            13..17 => self.next_event(),
            17..19 => self.peek(),
            19..22 => self.repeat(Self::rush),
            22..24 => self.repeat(Self::stream),
            24..26 => self.query(),
            26..28 => self.check(),
            28 => self.reserve(),
            29 => self.clear(),
            30 => self.ask_for_any_id(),
            _ => self.compare_with_a_map(),
        }
        if self.live().len() > self.reserved {
            self.reserved = 0;
        }
    }

    fn repeat(&mut self, action: fn(&mut Self, usize)) {
        let times = self.script.below(256) * self.live().len().max(64) / 255;
        action(self, times);
    }

    fn live(&self) -> &[Glyph] {
        &self.pair.brute.live
    }

    fn some_glyph(&mut self) -> Option<Glyph> {
        let at = self.script.below(self.live().len().max(1));
        self.live().get(at).copied()
    }

    /// Whether a look at every pair fits the budget, which then pays for it.
    fn affords_all_pairs(&mut self) -> bool {
        let pairs = self.live().len().pow(2) / 2;
        self.spent += if pairs < BUDGET / 4 { pairs + 100 } else { 100 };
        pairs < BUDGET / 4
    }

    fn pay_for_updates(&mut self, count: usize) {
        self.spent += count * if self.kind == EngineKind::RangeTree { RANGE_TREE_COST } else { 200 };
    }

    fn insert(&mut self, points: &[Point]) {
        self.pay_for_updates(points.len());
        let valid = |p: &Point| p.x.abs() <= 1e30 && p.y.abs() <= 1e30 && (1e-30..=1e30).contains(&p.weight);
        let Some(row) = points.iter().position(|point| !valid(point)) else {
            return self.pair.insert(points);
        };
        if self.live().len() + points.len() > self.reserved {
            self.reserved = 0;
        }
        assert_eq!(self.pair.engine.insert_many(points.iter().copied()).unwrap_err().row(), Some(row));
    }

    fn insert_one(&mut self) {
        let point = self.script.point();
        self.insert(&[point]);
    }

    /// On a glyph's centre, edge or corner, or where the two touch at this instant.
    fn insert_beside(&mut self) {
        let Some(Glyph { x, y, weight, size, .. }) = self.some_glyph() else { return };
        let reach = self.pair.brute.now * size / 2.0;
        let [x, y] = [x, y].map(|at| at + reach * self.script.pick(&[0.0, 0.0, 1.0, -1.0, 2.0, -2.0]));
        let weight = if self.script.flag() { weight } else { self.script.number() };
        self.insert(&[Point { x, y, weight }]);
    }

    fn insert_batch(&mut self) {
        let most = if self.kind == EngineKind::RangeTree { MOST_GLYPHS / 10 } else { MOST_GLYPHS };
        let mut points = self.script.batch(most);
        match self.script.below(8) {
            0 => points.push(Point { x: f64::NAN, ..points[0] }),
            1 | 2 => return points.chunks(1).take(600).for_each(|point| self.insert(point)),
            _ => {}
        }
        self.insert(&points);
    }

    fn remove(&mut self, count: usize) {
        let (first, stride) = (self.script.below(256), self.script.pick(&[0, 1, 7]));
        for turn in 0..count.min(self.live().len()) {
            self.pay_for_updates(1);
            self.pair.remove(self.live()[(first + turn * stride) % self.live().len()].id);
        }
    }

    fn ask_for_any_id(&mut self) {
        let id = self.script.number() as u64;
        assert_eq!(self.pair.engine.get(id), self.live().iter().copied().find(|glyph| glyph.id == id));
        self.pair.remove(id);
    }

    fn until(&mut self) -> f64 {
        let now = self.pair.brute.now;
        let until = match self.script.below(8) {
            0..3 => FOREVER,
            3 => now,
            4 => now * 1.01 + 1e-9,
            5 => self.script.number(),
            choice => {
                let first = self.pair.brute.clone().peek(FOREVER).map_or(now, |touch| touch.time);
                if choice == 6 { first } else { first.next_down() }
            }
        };
        if until.is_nan() { now } else { until }
    }

    fn next_event(&mut self) {
        if self.affords_all_pairs() {
            let until = self.until();
            let rule = (self.kind == EngineKind::BoxTree).then(|| self.pair.brute.clone().next_event(until));
            let event = self.pair.next_event(until);
            assert!(rule.is_none_or(|rule| rule == event), "{rule:?} comes first");
        }
    }

    fn peek(&mut self) {
        if self.affords_all_pairs() {
            let until = self.until();
            let rule = (self.kind == EngineKind::BoxTree).then(|| self.pair.brute.clone().peek(until));
            let touch = self.pair.peek(until);
            assert!(rule.is_none_or(|rule| rule == touch), "{rule:?} comes first");
            if let Some(touch) = touch.filter(|_| self.script.flag()) {
                self.pair.remove(self.script.pick(&[touch.a.id, touch.b.id]));
            }
        }
    }

    /// Takes events in linear time each: brute force sees only the pair and the glyphs that reach either as soon.
    /// A contact that the engine missed shows when the first of its two glyphs merges.
    fn rush(&mut self, count: usize) {
        for _ in 0..count {
            if self.spent > 2 * BUDGET {
                return;
            }
            let Some(event) = self.pair.engine.next_event(FOREVER).unwrap() else {
                return assert!(self.live().len() < 2, "the events ended early");
            };
            let brute = &mut self.pair.brute;
            let [a, b] =
                [event.a, event.b].map(|id| *brute.live.iter().find(|glyph| glyph.id == id).unwrap());
            let contact = brute.contact(&a, &b);
            let rivals = |glyph: &Glyph| brute.contact(glyph, &a).min(brute.contact(glyph, &b)) <= contact;
            let others = brute.live.iter().copied().filter(|glyph| ![a, b].contains(glyph));
            let live = others.filter(rivals).take(30).chain([a, b]).collect();
            let first = Brute { live, ..brute.clone() }.peek(FOREVER).unwrap();
            assert!(
                self.kind != EngineKind::BoxTree || (first.a, first.b) == (a, b),
                "{first:?} comes first"
            );
            assert!(contact <= first.time && a.weight >= b.weight, "{first:?} comes first");
            brute.now = first.time;
            let expected = Event { time: first.time, a: a.id, b: b.id, merged: brute.merge(a, b) };
            assert_eq!(bits(&event), bits(&expected));
            self.spent += 3 * self.live().len();
            self.pay_for_updates(1);
        }
    }

    /// A new point for each event, as in a live feed: ids run far ahead of the glyphs alive.
    fn stream(&mut self, count: usize) {
        let points = self.script.batch(100);
        for point in points.chunks(1).cycle().take(count.min(600)) {
            self.insert(point);
            if self.live().len() > self.reserved {
                self.reserved = 0;
            }
            self.rush(1);
        }
    }

    fn query(&mut self) {
        self.spent += 8 * self.live().len();
        self.pair.query_around(&mut Rng::with_seed(self.script.byte().into()));
    }

    fn check(&mut self) {
        if self.affords_all_pairs() {
            self.pay_for_updates(self.live().len() / 4);
            self.pair.check();
        }
    }

    fn reserve(&mut self) {
        let live = self.live().len() + self.script.pick(&[0, 1, 2, 9, 70, 600]);
        self.pair.engine.reserve(live).unwrap();
        self.reserved = if live == self.reserved { 0 } else { live };
    }

    fn clear(&mut self) {
        let Pair { engine, brute, .. } = &mut self.pair;
        engine.clear();
        (brute.live, brute.now, brute.next_id) = (Vec::new(), 0.0, 0);
    }

    /// A map has its own way to the merges of a batch, which must be the box tree's.
    fn compare_with_a_map(&mut self) {
        let mut points = self.script.batch(MOST_GLYPHS);
        self.spent += points.len() * 700;
        let Brute { law, shape, wrap, .. } = self.pair.brute.clone();
        let (planar, threads) = (wrap.is_none(), self.script.pick(&[1, 1, 1, 3]));
        if !planar {
            points.iter_mut().for_each(|point| *point = in_degrees(*point));
        }
        let options = MapOptions::new().planar(planar).size(law.clone()).shape(shape).threads(threads);
        let options = map_with_vector_path(options, self.script.vector_path());
        let map = Map::build(options, Input::from_fn(points.len(), &|row| points[row])).unwrap();

        let mut options = gsq::Options::new().size(law).shape(shape);
        if !planar {
            options = options.wrap(1.0);
            points.iter_mut().for_each(|point| (point.x, point.y) = project(point.x, point.y).unwrap());
        }
        let mut engine = Engine::new(options).unwrap();
        engine.insert_many(points).unwrap();
        let merges = map.merges().map(|merge| {
            let gsq::Cluster { id, x, y, weight, size, .. } = merge.cluster;
            let merged = Glyph { id: id.into(), x, y, weight, size };
            bits(&Event { time: merge.time, a: merge.a.into(), b: merge.b.into(), merged })
        });
        assert!(merges.eq(events(&mut engine).iter().map(bits)), "the map's merges are not the engine's");
    }
}
