//! The rule, written as plainly as it is stated. It shares no geometry with the library.

use gsq::{Event, Glyph, Id, Placement, Point, Shape, SizeLaw, Touch};

/// An engine that looks at every pair for every event.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Brute {
    pub law: SizeLaw,
    pub shape: Shape,
    pub wrap: Option<f64>,
    pub placement: Placement,
    /// By id, the greatest weight among a glyph's rows.
    pub heaviest_row: Vec<f64>,
    pub live: Vec<Glyph>,
    pub now: f64,
    pub next_id: Id,
}

fn key(glyph: &Glyph) -> (f64, f64, f64, Id) {
    (glyph.x, glyph.y, glyph.weight, glyph.id)
}

impl Brute {
    /// Squares on a plane.
    pub fn new(law: SizeLaw) -> Self {
        let (shape, placement, heaviest_row) = (Shape::Square, Placement::Mean, Vec::new());
        Self { law, shape, wrap: None, placement, heaviest_row, live: Vec::new(), now: 0.0, next_id: 0 }
    }

    /// The library's options for the same law and geometry.
    pub fn options(&self) -> gsq::Options {
        let options = gsq::Options::new().size(self.law.clone()).shape(self.shape);
        match self.wrap {
            Some(width) => options.wrap(width),
            None => options,
        }
    }

    /// Adds a point that lies in the numeric range.
    pub fn insert(&mut self, point: Point) -> Id {
        self.add(point.x, point.y, point.weight, point.weight).id
    }

    fn add(&mut self, x: f64, y: f64, weight: f64, heaviest_row: f64) -> Glyph {
        let [x, y] = [x, y].map(|value| if value.abs() < 1e-100 { 0.0 } else { value });
        let glyph = Glyph { id: self.next_id, x: self.wrapped(x), y, weight, size: self.law.size(weight) };
        self.heaviest_row.resize(self.next_id as usize + 1, 0.0);
        self.heaviest_row[self.next_id as usize] = heaviest_row;
        self.next_id += 1;
        self.live.push(glyph);
        glyph
    }

    fn wrapped(&self, x: f64) -> f64 {
        self.wrap.map_or(x, |width| x.rem_euclid(width) % width + 0.0)
    }

    /// Takes a glyph out, if it is alive.
    pub fn remove(&mut self, id: Id) -> Option<Glyph> {
        self.live.iter().position(|glyph| glyph.id == id).map(|at| self.live.remove(at))
    }

    fn short_way(&self, dx: f64) -> f64 {
        match self.wrap {
            Some(width) if dx > width / 2.0 => dx - width,
            Some(width) if dx < -width / 2.0 => dx + width,
            _ => dx,
        }
    }

    fn length(&self, dx: f64, dy: f64) -> f64 {
        if self.shape == Shape::Circle { (dx * dx + dy * dy).sqrt() } else { dx.abs().max(dy.abs()) }
    }

    /// The time at which two glyphs touch.
    pub fn contact(&self, p: &Glyph, q: &Glyph) -> f64 {
        2.0 * self.length(self.short_way(p.x - q.x), p.y - q.y) / (p.size + q.size)
    }

    /// The ids, in order, of the glyphs that now meet a square.
    pub fn query(&self, x: f64, y: f64, side: f64) -> Vec<Id> {
        let outside = |offset: f64| (offset.abs() - side / 2.0).max(0.0);
        let gap = |g: &Glyph| self.length(outside(self.short_way(g.x - self.wrapped(x))), outside(g.y - y));
        self.live.iter().filter(|g| 2.0 * gap(g) <= self.now * g.size).map(|g| g.id).collect()
    }

    /// Runs the clock to the next touch.
    pub fn peek(&mut self, until: f64) -> Option<Touch> {
        let mut best: Option<(f64, &Glyph, &Glyph)> = None;
        for (at, p) in self.live.iter().enumerate() {
            for q in &self.live[..at] {
                let contact = self.contact(p, q);
                if best.is_some_and(|best| best.0 < contact) {
                    continue;
                }
                let (p, q) = if key(p) < key(q) { (p, q) } else { (q, p) };
                if best.is_none_or(|(c, a, b)| (contact, key(p), key(q)) < (c, key(a), key(b))) {
                    best = Some((contact, p, q));
                }
            }
        }
        let Some((contact, &p, &q)) = best.filter(|best| best.0.max(self.now) <= until) else {
            if until.is_finite() && until > self.now {
                self.now = until;
            }
            return None;
        };
        self.now = self.now.max(contact);
        let (a, b) = if q.weight > p.weight { (q, p) } else { (p, q) };
        let row = |glyph: Glyph| self.heaviest_row[glyph.id as usize];
        let (a, b) = if self.placement == Placement::Row && row(b) > row(a) { (b, a) } else { (a, b) };
        Some(Touch { time: self.now, a, b })
    }

    /// Replaces two live glyphs, the leader given first, by their merge.
    pub fn merge(&mut self, h: Glyph, l: Glyph) -> Glyph {
        self.live.retain(|glyph| glyph.id != h.id && glyph.id != l.id);
        let weight = h.weight + l.weight;
        let heaviest_row = self.heaviest_row[h.id as usize].max(self.heaviest_row[l.id as usize]);
        if self.placement == Placement::Row {
            return self.add(h.x, h.y, weight, heaviest_row);
        }
        let x = h.x + self.short_way(l.x - h.x) * (l.weight / weight);
        self.add(x, h.y + (l.y - h.y) * (l.weight / weight), weight, heaviest_row)
    }

    /// Carries out the next merge.
    pub fn next_event(&mut self, until: f64) -> Option<Event> {
        let Touch { time, a, b } = self.peek(until)?;
        Some(Event { time, a: a.id, b: b.id, merged: self.merge(a, b) })
    }

    /// Inserts the points and returns every event.
    pub fn run(mut self, points: &[Point]) -> Vec<Event> {
        for &point in points {
            self.insert(point);
        }
        std::iter::from_fn(|| self.next_event(f64::INFINITY)).collect()
    }
}

/// An event as bits, for comparisons that tell `0.0` from `-0.0`.
pub fn bits(event: &Event) -> [u64; 8] {
    let Glyph { id, x, y, weight, size } = event.merged;
    [event.time.to_bits(), event.a, event.b, id, x.to_bits(), y.to_bits(), weight.to_bits(), size.to_bits()]
}
