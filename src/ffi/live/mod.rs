//! Live maps.

mod edits;

mod changes;
