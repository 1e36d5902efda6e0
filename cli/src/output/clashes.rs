//! Notes on single points whose own properties have the names of ours.

use std::collections::BTreeSet;

use crate::input::Own;
use crate::report::{note, quoted};

/// The properties by which map styles tell a cluster from a point.
const MARKS: [&str; 2] = ["cluster", "point_count"];

#[derive(Default)]
pub struct Clashes {
    displaced: BTreeSet<String>,
    marks: BTreeSet<&'static str>,
}

impl Clashes {
    /// A computed property has had to take another name.
    pub fn displace(&mut self, name: &str) {
        if !self.displaced.contains(name) {
            self.displaced.insert(name.into());
        }
    }

    pub fn look_at(&mut self, own: &Own) {
        self.marks
            .extend(MARKS.iter().filter(|&mark| own.properties.iter().any(|property| property.0 == *mark)));
    }

    pub fn tell(&self) {
        for name in &self.displaced {
            note(format!(
                "single points keep their own {}; the computed one is \"gsq_{name}\"",
                quoted(name)
            ));
        }
        for name in &self.marks {
            note(format!(
                "single points have their own \"{name}\", so a style that tests for it will take them for clusters; test for \"cluster_id\""
            ));
        }
    }
}
