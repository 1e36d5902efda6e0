//! The box tree's invariants.

use allocator_api2::vec;

use super::BoxTree;
use super::calendar::Entry;
use super::handles::Handle;

impl BoxTree {
    pub(super) fn check_all(&self) {
        self.tree.check();
        let live: vec::Vec<_> = (0..self.tree.used)
            .filter(|&slot| self.tree.is_live(slot))
            .map(|slot| self.tree.get(slot))
            .collect();
        assert_eq!(live.len(), self.live);
        assert_eq!(
            (0..self.handles.len()).filter(|&handle| self.handles.is_alive(handle as Handle)).count(),
            self.live
        );
        assert!(self.tree.used <= self.capacity.slots && self.live <= self.capacity.live);
        for glyph in &live {
            assert_eq!(self.resident(glyph.handle), *glyph);
            assert_eq!(self.handles.find(self.handles.id(glyph.handle)), Some(glyph.handle));
        }
        if !self.scheduled {
            return;
        }

        let mut due = vec![u64::MAX; self.handles.len()];
        let mut entries = 0;
        let mut note = |entry: Entry| {
            due[entry.owner as usize] = due[entry.owner as usize].min(entry.contact);
            entries += 1;
        };
        self.calendar.for_each(&mut note);
        self.front.for_each(&mut note);
        self.held.iter().copied().for_each(note);
        assert_eq!(entries, self.calendar.len() + self.front.len() + self.held.len());
        assert!(entries <= self.capacity.entries);
        for (at, p) in live.iter().enumerate() {
            for q in &live[..at] {
                let contact = self.space.contact(&self.glyph(p), &self.glyph(q)).to_bits();
                let (p, q) = (due[p.handle as usize], due[q.handle as usize]);
                assert!(p.min(q) <= contact, "no entry answers for a pair");
                assert!(contact > 0 || p.max(q) == 0, "a glyph of a stack has no entry");
            }
        }
    }
}
