//! A hash table on fallible memory.

use hashbrown::HashTable;

use crate::error::{ErrorKind, Result};
use crate::support::buffer::DynAllocator;

/// A hash table from rows or ids to values.
pub(crate) struct NumberMap<T>(HashTable<(u32, T), DynAllocator>);

/// Rows are often multiples of one number, so every bit of one must reach every bit of the hash.
#[inline]
fn hash(number: u32) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = u64::from(number).wrapping_mul(ODD);
    (mixed ^ mixed >> 32).wrapping_mul(ODD).rotate_left(32)
}

impl<T: Copy> NumberMap<T> {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self(HashTable::new_in(allocator))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn get(&self, number: u32) -> Option<T> {
        self.0.find(hash(number), |entry| entry.0 == number).map(|entry| entry.1)
    }

    /// In an order that differs between platforms.
    pub fn iter(&self) -> impl Iterator<Item = (u32, T)> + Clone {
        self.0.iter().copied()
    }

    /// Makes room for `more` new numbers.
    pub fn make_room(&mut self, more: usize) -> Result<()> {
        self.0.try_reserve(more, |entry| hash(entry.0)).map_err(|_| ErrorKind::OutOfMemory.into())
    }

    /// Sets or removes a number's value. For a new one there must be room.
    pub fn put(&mut self, number: u32, value: Option<T>) {
        match (self.0.find_entry(hash(number), |entry| entry.0 == number), value) {
            (Ok(mut entry), Some(value)) => entry.get_mut().1 = value,
            (Ok(entry), None) => drop(entry.remove()),
            (Err(_), Some(value)) => {
                self.0.insert_unique(hash(number), (number, value), |entry| hash(entry.0));
            }
            (Err(_), None) => {}
        }
    }

    /// Removes everything, and gives the memory back if it is for more than `kept` numbers.
    pub fn clear(&mut self, kept: usize) {
        self.0.clear();
        if self.0.capacity() > kept {
            *self = Self::new_in(*self.0.allocator());
        }
    }
}
