//! Finds the merges in order of space, one span of time after another.
//!
//! A *round* takes the clock from one time to a later one, usually 1.25 to 2 times as late. No glyph can reach far in
//! that span, so all that matters to it lies close by. The plane is cut into horizontal *strips*, and a round passes
//! over them once, doing all the work on a strip while it is in the cache.
//!
//! The glyphs that are alive as a round begins are *old*, and those of its own merges are *made*. At its end the merges go
//! to the [history](super::history). A *stack* is the points on one spot, which merge before the first round.
//!
//! A round has no queue in order of time. It merges each pair that is the earliest known for both its glyphs, which is
//! a guess, and takes back the few merges that a pair found later proves wrong. [`step`] says why the result is
//! exactly the rule's. Threads take *bands* of strips, and the pairs across their *seams* are simply found late.
//!
//! | | |
//! | --- | --- |
//! | [`first`] | sorts the points into strips, and merges the stacks |
//! | [`pace`], [`sample`] | choose each round's end, and when to hand over |
//! | [`round`] | runs one round: its bands, then its seams, then its numbering |
//! | [`strips`], [`glyphs`], [`grid`], [`priority`] | what a round keeps in memory |
//! | [`worker`] | one thread's pass over a band or along a seam, in which it will |
//! | [`layout`] | ... close up and join the last round's strips, |
//! | [`sweep`], [`search`] | ... list the pairs of old glyphs and of made ones, |
//! | [`step`], [`merge`], [`doubts`] | ... choose among them, merge them, and take merges back |
//! | [`number`] | puts a round's merges in order of time, and writes them to the history |
//!
//! The live glyphs are all that one round passes to the next. So a round that goes badly can be given up, and be tried
//! again with an earlier [end](pace::End), even one partway through the merges of one time, or be left to the
//! kinetic engine.

#[cfg(feature = "_internals")]
mod check;
mod doubts;
mod first;
mod glyphs;
mod grid;
mod layout;
mod merge;
mod number;
mod pace;
mod priority;
mod round;
mod sample;
mod search;
mod step;
mod strips;
mod sweep;
mod worker;

pub(super) use glyphs::Body;
use pace::Pace;
use round::Round;
use sample::Sample;
use strips::{Strip, Strips};

use super::history::History;
use super::{HandOver, Route};
use crate::error::Result;
use crate::kinetic::options::Options;
use crate::platform::lanes::BLOCK;
use crate::rule::law::SizeLaw;
use crate::rule::placement::Placement;
use crate::rule::space::Space;
use crate::support::bytes::LINE;
use crate::support::crew::{Crew, Needs};
use crate::support::deal::Dealt;
use crate::support::scratch::Scratch;

/// The share of the solver's time that goes to the first strips.
const FIRST_SHARE: f64 = 0.15;
/// A history of more leaves has enough room of its own, so the reserve grows no further.
const MOST_IN_RESERVE: usize = 8192;

/// The rule that the rounds follow.
pub(super) struct Rounds {
    law: SizeLaw,
    space: Space,
    placement: Placement,
    #[cfg(feature = "_internals")]
    pub is_checked: bool,
}

/// The scratch for a run on up to `count` points.
pub(super) fn needs(count: usize) -> Needs {
    let bodies = (first::most_slots(count) + Sample::size_for(count)).saturating_mul(size_of::<Body>());
    let rest = 2 * first::strip_count(count) * size_of::<Strip>() + 4 * LINE;
    let own = worker::bytes_for(count).max(Dealt::<Body>::needs(count, 0).own);
    Needs { own, common: bodies.saturating_add(rest) }
}

/// A round works in the part of the history that is not filled yet, where about half of the glyphs can merge. A small
/// history has too little of that, and takes this *reserve*.
pub(super) fn reserve_bytes(count: usize) -> usize {
    let count = count.min(MOST_IN_RESERVE);
    round::bytes_for(count, first::most_slots(count) / BLOCK)
}

impl Rounds {
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self {
            law: options.law.clone(),
            space: options.checked_space()?,
            placement: options.placement,
            #[cfg(feature = "_internals")]
            is_checked: false,
        })
    }

    /// Merges for as long as the rounds are the faster way, and returns the glyphs that are left, in the rule's order.
    /// The progress goes up to `end` as their number falls.
    pub fn run<'a>(
        &self,
        history: &mut History,
        crew: &mut Crew,
        (mut scratch, mut reserve): (Scratch<'a>, Scratch),
        end: f64,
        route: &mut Route,
    ) -> Result<&'a [Body]> {
        let (count, start) = (history.live(), crew.progress.done());
        let mut strips = Strips::new(&mut scratch, first::most_slots(count), first::strip_count(count));
        let mut sample = Sample::new(&mut scratch, count);

        crew.progress.stage(start + FIRST_SHARE * (end - start), 3 * count);
        self.lay_first_strips(history, crew, reserve.lend(), &mut strips, end)?;
        let mut pace = Pace::new(history.live());
        while history.live() > 1 {
            let live = history.live();
            crew.fit_to(live);
            let guess = || sample.guess_end(&strips, self.space, crew.scratch());
            let span = match pace.next_span(&strips, guess) {
                Ok(span) => span,
                Err(reason) => return Ok(hand_over(strips, reason, history.open(0, reserve).1, route)),
            };
            // About a quarter of the glyphs merge in a round. One in which none does still has to report.
            let expected = end - (1.0 - FIRST_SHARE) * (end - start) * 0.75 * live as f64 / count as f64;
            let done = crew.progress.done();
            crew.progress.stage(expected.max(done + (end - done) / 32.0), 2 * live);

            let round = Round::new(self, span, strips.largest, crew.unit);
            let tally = round.run(history, crew, reserve.lend(), &mut strips)?;
            *(if tally.halt.is_some() { &mut route.retries } else { &mut route.rounds }) += 1;
            route.cut_short += u32::from(tally.halt.is_none() && span.end.x.is_finite());
            (route.taken_back, route.in_order) =
                (route.taken_back + tally.taken_back, route.in_order + tally.in_order);
            pace.note(&tally, live, live - history.live());
        }
        Ok(&[])
    }
}

fn hand_over<'a>(strips: Strips<'a>, reason: HandOver, scratch: Scratch, route: &mut Route) -> &'a [Body] {
    let left = strips.into_live();
    Body::sort(left, scratch);
    route.hand_over = Some((reason, left.len()));
    left
}
