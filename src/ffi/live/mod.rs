//! Live maps.

mod edits;

mod changes;

mod snapshot;

mod tracker;
