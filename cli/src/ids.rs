//! Feature ids that never repeat, though the input has ids of its own.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// The first row with each of the input's ids. Map libraries take `7` and `"7"` for one id, so those are
/// keyed by their value, and other ids, such as `"07"`, by a hash with the top bit set.
#[derive(Default)]
pub struct Ids(HashMap<u64, usize>);

impl Ids {
    /// `id` is JSON, here and below.
    pub fn insert(&mut self, id: &str, row: usize) {
        self.0.entry(key(id)).or_insert(row);
    }

    /// Whether `row` may keep its own id, which an earlier row or an earlier point of its feature may have too.
    pub fn belongs_to(&self, id: &str, row: u32) -> bool {
        self.0.get(&key(id)) == Some(&(row as usize))
    }

    /// A cluster's id, raised by 2³² until the input has no such id. No two clusters get the same.
    pub fn free(&self, cluster: u32) -> u64 {
        let mut id = u64::from(cluster);
        while self.0.contains_key(&id) {
            id += 1 << 32;
        }
        id
    }
}

/// The value of an id that is a number, whole and small enough for JavaScript. Text is never one.
pub fn whole(id: &str) -> Option<u64> {
    let number: f64 = id.parse().ok()?;
    (number.fract() == 0.0 && (0.0..9e15).contains(&number)).then_some(number as u64)
}

fn key(id: &str) -> u64 {
    let bare = id.trim_matches('"');
    let spelled = || whole(bare).filter(|number| itoa::Buffer::new().format(*number) == bare);
    whole(id)
        .or_else(spelled)
        .unwrap_or_else(|| BuildHasherDefault::<DefaultHasher>::new().hash_one(bare) | 1 << 63)
}
