//! Decides which pair is next.
//!
//! Every live glyph has an entry that comes no later than any pair it answers for: within one batch the larger
//! glyph answers, and otherwise the younger. So the first entry whose glyphs both live is the next event.
//! A glyph searches when it is born, and again only when its entry comes up and the partner is dead.

use core::hint::select_unpredictable;
use core::ops::ControlFlow;

use super::BoxTree;
use super::calendar::{Entry, Turn};
use super::front::Ranked;
use super::handles::Handle;
use super::query::Query;
use super::search::{Defer, Found, Search};
use super::seeker::Seeker;
use super::tree::Resident;
use super::wave::{Errand, WAVE, Wave};
use crate::rule::space::Probe;

/// Searches that estimate the range of the contacts, to spread the calendar over it.
const SAMPLES: usize = 64;

/// What a step through the queue came to.
pub(super) enum Next {
    Pair(Entry),
    NoneInTime,
    OverBudget,
}

impl BoxTree {
    /// The next pair. The entries that led to it stay in `held` until it merges or they are put back.
    #[inline(never)]
    pub(super) fn next_entry(&mut self, until: f64) -> Next {
        if self.live < 2 {
            return Next::NoneInTime;
        }
        self.put_back();
        let until = (until + 0.0).to_bits();
        loop {
            if self.is_spent() {
                return Next::OverBudget;
            }
            if !self.stays_scheduled() {
                self.schedule();
                continue;
            }
            let front = self.front.first();
            let front_contact = front.map_or(u64::MAX, |first| first.entry().contact);
            let found = match (self.calendar.run().first().copied(), front) {
                (Some(entry), _) if entry.contact <= front_contact.min(until) => {
                    self.step_run(entry, front_contact)
                }
                (_, Some(first)) if front_contact <= until => self.step_front(first),
                (None, None) if self.turn_calendar() => None,
                _ => return Next::NoneInTime,
            };
            if let Some(entry) = found {
                return Next::Pair(entry);
            }
        }
    }

    #[inline]
    pub(super) fn put_back(&mut self) {
        while let Some(entry) = self.held.pop() {
            self.rank(entry);
        }
    }

    /// Whether the dead have come to slow the searches down, or to fill the queue.
    #[inline]
    fn is_worn(&self) -> bool {
        let queued = self.calendar.len() + self.front.len();
        (self.live + Self::SPARE) * 4 < self.tree.used || queued + Self::SPARE / 4 > self.capacity.entries
    }

    /// Whether the queue is in use and fit for more entries.
    #[inline]
    pub(super) fn stays_scheduled(&mut self) -> bool {
        if self.scheduled && (self.is_worn() || self.is_spent()) {
            self.unschedule();
        }
        self.scheduled
    }

    /// Marks the older glyphs that newcomers, from slot `start` on, have landed on exactly. The newcomers'
    /// own searches might find only each other.
    pub(super) fn mark_covered(&mut self, start: usize) {
        let first = self.tree.handle(start);
        for slot in start..self.tree.used {
            if !self.stays_scheduled() {
                return;
            }
            let Resident { x, y, .. } = self.tree.get(slot);
            let query =
                Query { tree: &self.tree, space: self.space, probe: &Probe { x, y, side: 0.0 }, now: 0.0 };
            let _ = query.run(&mut self.work, &mut |glyph| {
                if glyph.handle >= first {
                    return ControlFlow::Continue(());
                }
                self.front.add(Ranked::stacked(&glyph));
                ControlFlow::Break(())
            });
        }
    }

    /// Tidies the tree, and queues all live glyphs as one batch.
    #[cold]
    fn schedule(&mut self) {
        self.tidy();
        self.batch_end = self.handles.len() as Handle;
        let mut sample = heapless::Vec::<u64, SAMPLES>::new();
        for slot in (0..self.live).step_by(self.live.div_ceil(SAMPLES).max(16)) {
            let contact = self.search(slot, Defer::Always).contact;
            let _ = sample.push(contact.to_bits());
        }
        sample.sort_unstable();
        let high = sample[sample.len() * 15 / 16];
        let low = sample.iter().copied().find(|&contact| contact > 0).unwrap_or(0);
        // By four times the late first contacts, few enough are left alive that this runs again.
        const DOUBLING: u64 = 1 << 52;
        self.calendar.reset(
            self.live,
            low.saturating_sub(DOUBLING),
            self.horizon.to_bits().min(high + 2 * DOUBLING),
        );
        self.front.clear();
        self.foresight.clear();
        self.hunt.clear();
        let mut slots = [0; WAVE];
        for start in (0..self.live).step_by(WAVE) {
            slots.iter_mut().zip(start..).for_each(|(slot, number)| *slot = number);
            self.enqueue_wave(&slots[..WAVE.min(self.live - start)]);
            if self.is_spent() {
                return;
            }
        }
        self.scheduled = true;
    }

    pub(super) fn send(&mut self, errands: &mut [Errand]) {
        let Self { tree, space, horizon, .. } = self;
        self.work += tree.unit.run(Wave {
            tree,
            space: *space,
            one_size: self.law.is_constant(),
            horizon: *horizon,
            errands,
        });
    }

    /// Searches for glyphs that are not newly born, and queues them.
    fn enqueue_wave(&mut self, slots: &[usize]) {
        let mut errands = [Errand::default(); WAVE];
        let errands = &mut errands[..slots.len()];
        for (errand, &slot) in errands.iter_mut().zip(slots) {
            let Resident { x, y, size, handle, .. } = self.tree.get(slot);
            let cap = select_unpredictable(handle < self.batch_end, size, f64::INFINITY);
            (errand.seeker, errand.skip) = (Seeker { x, y, size, cap }, [slot as u32; 2]);
        }
        self.send(errands);
        for (errand, &slot) in errands.iter().zip(slots) {
            // A wave knows nothing of ages, so it may have found a partner that answers for the pair itself.
            let (own, other) = (self.tree.get(slot), self.tree.get(errand.slot as usize));
            let deferred =
                (other.size > own.size) & (other.handle > own.handle) & (own.handle >= self.batch_end);
            match errand.found().filter(|_| !deferred) {
                Some(found) => self.file(slot, found),
                None => self.search_again(own.handle),
            }
        }
    }

    #[inline(never)]
    fn turn_calendar(&mut self) -> bool {
        match self.calendar.turn(|handle| self.handles.is_alive(handle)) {
            Turn::Empty => return false,
            Turn::Sorted => {}
            Turn::Crowded => {
                while let Some(entry) = self.calendar.spill() {
                    self.rank(entry);
                }
            }
        }
        let (mut slots, mut count) = ([0; WAVE], 0);
        while let Some(orphan) = self.calendar.next_orphan() {
            (slots[count], count) = (self.handles.slot(orphan), (count + 1) % WAVE);
            if count == 0 {
                self.enqueue_wave(&slots);
            }
        }
        if count > 0 {
            self.enqueue_wave(&slots[..count]);
        }
        true
    }

    /// Deals with the head of the sorted bucket.
    #[inline]
    fn step_run(&mut self, entry: Entry, front_contact: u64) -> Option<Entry> {
        let run = self.calendar.run();
        // Two glyphs that found each other do not tie.
        let mirror = Entry { owner: entry.partner, partner: entry.owner, ..entry };
        let second = run.get(1).copied().unwrap_or_default();
        let mutual = (second.contact == entry.contact)
            & (second.owner == mirror.owner)
            & (second.partner == mirror.partner);
        let after = run.get(1 + usize::from(mutual)).map_or(u64::MAX, |next| next.contact);
        if after.min(front_contact) == entry.contact {
            self.rank_ties(entry.contact);
            return None;
        }
        if self.handles.is_alive(entry.owner) & self.handles.is_alive(entry.partner) {
            if !self.foresight.reaches(entry.contact) {
                self.foresee();
            }
            self.calendar.pop(1 + usize::from(mutual));
            self.held.extend([entry, mirror]);
            self.held.truncate(1 + usize::from(mutual));
            return Some(entry);
        }
        self.calendar.pop(1);
        self.search_again(entry.owner);
        None
    }

    #[cold]
    fn rank_ties(&mut self, contact: u64) {
        while let Some(&entry) = self.calendar.run().first().filter(|entry| entry.contact == contact) {
            self.calendar.pop(1);
            self.rank(entry);
        }
    }

    /// Deals with the head of the front.
    fn step_front(&mut self, first: Ranked) -> Option<Entry> {
        self.front.pop();
        let entry = first.entry();
        if !(self.handles.is_alive(entry.owner) && self.handles.is_alive(entry.partner)) {
            self.search_again(entry.owner);
            return None;
        }
        if entry.contact == 0 {
            return self.step_stack(first);
        }
        let _ = self.held.push(entry);
        if !self.front.first().is_some_and(|second| second.ties_with(&first)) {
            return Some(entry);
        }
        // Several entries name this pair's first glyph. Only it can tell which second glyph comes first.
        let (owner, partner) = (self.resident(entry.owner), self.resident(entry.partner));
        let owner = if owner.key() < partner.key() { owner.handle } else { partner.handle };
        let found = self.search(self.handles.slot(owner), Defer::Never);
        let partner = self.tree.get(found.slot).handle;
        if entry.owner != owner && entry.owner != partner {
            self.put_back();
        }
        Some(Entry { owner, partner, ..entry })
    }

    /// Pairs the lightest glyph on a spot with the next lightest.
    fn step_stack(&mut self, first: Ranked) -> Option<Entry> {
        let lightest = first.entry();
        while let Some(second) = self.front.first().filter(|second| second.ties_with(&first)) {
            self.front.pop();
            let next = second.entry();
            if next.owner != lightest.owner && self.handles.is_alive(next.owner) {
                self.held.extend([lightest, next]);
                return Some(Entry { partner: next.owner, ..lightest });
            }
        }
        self.search_again(lightest.owner);
        None
    }

    /// Moves an entry to the front.
    fn rank(&mut self, entry: Entry) {
        if !(self.handles.is_alive(entry.owner) && self.handles.is_alive(entry.partner)) {
            return self.search_again(entry.owner);
        }
        let (owner, partner) = (self.resident(entry.owner), self.resident(entry.partner));
        self.front.add(match entry.contact {
            0 => Ranked::stacked(&owner),
            contact => Ranked::pair(contact, &owner, &partner),
        });
    }

    #[inline(never)]
    fn search_again(&mut self, owner: Handle) {
        if self.is_spent() {
            self.unschedule();
        } else if self.handles.is_alive(owner) {
            let defer = if owner < self.batch_end { Defer::Always } else { Defer::ToYounger };
            self.enqueue(self.handles.slot(owner), defer);
        }
    }

    /// Searches for a glyph's first contact, and queues it.
    #[inline(never)]
    pub(super) fn enqueue(&mut self, slot: usize, defer: Defer) -> Found {
        let found = self.search(slot, defer);
        self.file(slot, found);
        if found.contact == 0.0 && defer == Defer::Never {
            // The newcomer may have landed on a glyph that stood alone.
            self.front.add(Ranked::stacked(&self.tree.get(found.slot)));
        }
        found
    }

    #[inline]
    fn search(&mut self, slot: usize, defer: Defer) -> Found {
        let found = Search::new(&self.tree, self.space, slot, defer, self.horizon).run();
        self.work += u64::from(found.visits);
        found
    }

    #[inline]
    fn file(&mut self, slot: usize, found: Found) {
        let (owner, partner) = (self.tree.handle(slot), self.tree.handle(found.slot));
        self.queue(Entry { contact: found.contact.to_bits(), owner, partner });
    }

    #[inline]
    pub(super) fn queue(&mut self, entry: Entry) {
        if entry.contact == 0 || !self.calendar.push(entry, entry.contact < self.horizon.to_bits()) {
            self.rank(entry);
        }
    }

    #[inline]
    pub(super) fn resident(&self, handle: Handle) -> Resident {
        self.tree.get(self.handles.slot(handle))
    }
}
