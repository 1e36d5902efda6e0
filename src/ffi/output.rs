//! The ways in which results reach the caller: one value, a buffer, a callback, and the row at fault.
//!
//! The caller's memory may be uninitialised, so it is written through pointers and never borrowed.

use core::ffi::{c_int, c_void};
use core::ops::ControlFlow;
use core::ptr::NonNull;

use super::status::{GSQ_ERROR_NULL_POINTER, GSQ_ERROR_SHORT_BUFFER, GSQ_NONE, GSQ_OK, GSQ_STOPPED};
use super::status::{Outcome, Refusal, gsq_status};
use crate::error::{ErrorKind, Result};
use crate::map::workspace::{Attempt, attempt_twice};

/// A place for one result.
pub(super) struct Out<T>(Option<NonNull<T>>);

impl<T> Out<T> {
    /// # Safety
    /// `place` is null, or valid for writes during the call.
    #[inline]
    pub unsafe fn new(place: *mut T) -> Outcome<Self> {
        if place.is_null() { Err(Refusal(GSQ_ERROR_NULL_POINTER)) } else { Ok(Self(NonNull::new(place))) }
    }

    /// A place that the caller may leave null.
    ///
    /// # Safety
    /// As for [`new`](Self::new).
    #[inline]
    pub unsafe fn optional(place: *mut T) -> Self {
        Self(NonNull::new(place))
    }

    #[inline]
    pub fn set(&self, value: T) {
        if let Some(place) = self.0 {
            // SAFETY: promised to the constructor.
            unsafe { place.write(value) }
        }
    }

    /// Sets the result of a call that has succeeded.
    #[inline]
    pub fn finish(self, value: T) -> Outcome {
        self.set(value);
        Ok(GSQ_OK)
    }

    /// The same, or `GSQ_NONE`.
    #[inline]
    pub fn finish_if_any(self, value: Option<T>) -> Outcome {
        value.map_or(Ok(GSQ_NONE), |value| self.finish(value))
    }
}

/// A buffer given as pointer, capacity and count. It keeps what fits and counts everything.
pub(super) struct OutBuffer<T> {
    start: *mut T,
    capacity: usize,
    total: usize,
    count: Out<usize>,
}

impl<T> OutBuffer<T> {
    /// Sets `*count` to 0. `start` may be null if `capacity` is 0.
    ///
    /// # Safety
    /// Each pointer is null or valid for writes during the call, `start` for `capacity` items.
    pub unsafe fn new(start: *mut T, capacity: usize, count: *mut usize) -> Outcome<Self> {
        // SAFETY: passed on to the caller.
        let count = unsafe { Out::new(count) }?;
        count.set(0);
        if start.is_null() && capacity > 0 {
            return Err(Refusal(GSQ_ERROR_NULL_POINTER));
        }
        Ok(Self { start, capacity, total: 0, count })
    }

    /// How many more items fit.
    #[inline]
    pub fn room(&self) -> usize {
        self.capacity.saturating_sub(self.total)
    }

    /// Never breaks; the result suits the core's visitors.
    #[inline]
    pub fn push(&mut self, item: T) -> ControlFlow<()> {
        if self.total < self.capacity {
            // SAFETY: within the capacity promised to the constructor.
            unsafe { self.start.add(self.total).write(item) }
        }
        self.total += 1;
        ControlFlow::Continue(())
    }

    /// Reports the count, and whether everything fitted.
    pub fn finish(self) -> Outcome {
        self.count.set(self.total);
        if self.total <= self.capacity { Ok(GSQ_OK) } else { Err(Refusal(GSQ_ERROR_SHORT_BUFFER)) }
    }

    /// Finishes with `total` results, which `make` writes in any order over as many `blank`s as fit.
    pub fn finish_in_place(
        mut self,
        total: usize,
        blank: T,
        make: impl FnOnce(&mut [T]) -> Outcome<()>,
    ) -> Outcome
    where
        T: Copy,
    {
        let fitting = total.min(self.capacity);
        let start = NonNull::new(self.start).filter(|_| fitting > 0).unwrap_or(NonNull::dangling());
        // SAFETY: within the capacity promised to the constructor, and initialised before it is borrowed.
        make(unsafe {
            (0..fitting).for_each(|index| start.add(index).write(blank));
            NonNull::slice_from_raw_parts(start, fitting).as_mut()
        })?;
        self.total = total;
        self.finish()
    }

    /// Lends the buffer to `work` as a slice of up to `most` smaller items, and then converts those in place.
    pub fn finish_as_workspace<W: Copy + Default>(
        mut self,
        most: usize,
        mut work: impl FnMut(&mut [W]) -> Attempt,
        convert: impl Fn(W) -> T,
    ) -> Outcome {
        const { assert!(size_of::<W>() <= size_of::<T>() && align_of::<W>() <= align_of::<T>()) }
        let start = NonNull::new(self.start).filter(|_| self.capacity > 0).unwrap_or(NonNull::dangling());
        let items = start.cast::<W>();
        // SAFETY: within the capacity promised to the constructor, and initialised before it is borrowed.
        let attempt = |length| unsafe {
            (0..length).for_each(|index| items.add(index).write(W::default()));
            Ok(work(NonNull::slice_from_raw_parts(items, length).as_mut()))
        };
        match attempt_twice(most.min(self.capacity), attempt)? {
            Attempt::Holds(length) => {
                // SAFETY: as above. Going backwards, a result covers only items that have been converted.
                (0..length)
                    .rev()
                    .for_each(|at| unsafe { start.add(at).write(convert(items.add(at).read())) });
                self.total = length;
            }
            Attempt::Needs(enough) if enough > self.capacity => self.total = enough,
            // Only counts that contradict the tree can make enough too little.
            Attempt::Needs(_) => return Err(ErrorKind::Damaged.into()),
        }
        self.finish()
    }

    /// Finishes with `total` results, and makes only those that fit.
    pub fn finish_with(mut self, total: usize, items: impl Iterator<Item = T>) -> Outcome {
        let _ = items.take(self.room()).try_for_each(|item| self.push(item));
        self.total = total;
        self.finish()
    }
}

/// A callback that is shown one result at a time, and returns 0 to go on.
pub(super) struct Visitor<T> {
    visit: unsafe extern "C" fn(*mut c_void, *const T) -> c_int,
    context: *mut c_void,
    status: gsq_status,
}

impl<T> Visitor<T> {
    /// # Safety
    /// `visit` may be called with `context` during the call.
    pub unsafe fn new(
        visit: Option<unsafe extern "C" fn(*mut c_void, *const T) -> c_int>,
        context: *mut c_void,
    ) -> Outcome<Self> {
        Ok(Self { visit: visit.ok_or(Refusal(GSQ_ERROR_NULL_POINTER))?, context, status: GSQ_OK })
    }

    #[inline]
    pub fn push(&mut self, item: T) -> ControlFlow<()> {
        // SAFETY: promised to the constructor.
        if unsafe { (self.visit)(self.context, &item) } == 0 {
            return ControlFlow::Continue(());
        }
        self.status = GSQ_STOPPED;
        ControlFlow::Break(())
    }

    /// Shows it the items, until it asks to stop.
    #[inline]
    pub fn finish_with(mut self, mut items: impl Iterator<Item = T>) -> Outcome {
        let _ = items.try_for_each(|item| self.push(item));
        self.finish()
    }

    /// Reports whether the callback asked to stop.
    pub fn finish(self) -> Outcome {
        Ok(self.status)
    }
}

/// The optional `bad_row` of a call on many rows.
pub(super) struct BadRow(Out<usize>);

impl BadRow {
    /// Sets the place to `GSQ_NO_ROW`.
    ///
    /// # Safety
    /// `place` is null, or valid for writes during the call.
    pub unsafe fn new(place: *mut usize) -> Self {
        // SAFETY: passed on to the caller.
        let place = unsafe { Out::optional(place) };
        place.set(usize::MAX);
        Self(place)
    }

    /// Passes an outcome on, and reports `row` if it is an error.
    pub fn at<T>(&self, row: usize, outcome: Outcome<T>) -> Outcome<T> {
        outcome.inspect_err(|_| self.0.set(row))
    }

    /// Passes a result on, and reports the row that its error names.
    pub fn watch<T>(&self, result: Result<T>) -> Outcome<T> {
        Ok(result.inspect_err(|error| self.0.set(error.row().unwrap_or(usize::MAX)))?)
    }
}
