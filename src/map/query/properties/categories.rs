//! A marker's categories, as properties.

use core::cell::RefCell;
use core::cmp::Reverse;
use core::fmt::Write;

use super::{Describer, Feature, Source, Value};
use crate::error::Result;
use crate::map::query::tally::{Heaviest, Share};
use crate::support::sort;

impl Feature<'_> {
    /// Adds `top_category`, the commonest among its rows; `count_LABEL` for each category that it has; and
    /// `categories`, a JSON object of those counts. Codes with equal labels are one category, and ties go to the lower
    /// code. Codes are below 2²⁴, or below the number of rows.
    ///
    /// # Errors
    /// If a code is too large, or memory runs out.
    pub fn categories<'l>(
        &mut self,
        mut code: impl FnMut(usize) -> Option<u32>,
        mut label: impl FnMut(u32) -> &'l str,
    ) -> Result<()> {
        let tally = &mut self.scratch.tally;
        tally.clear(self.view);
        for row in self.part.rows(self.view)? {
            let Some(category) = code(row as usize) else { continue };
            tally.add(Share { category, count: 1, weight: 0.0, heaviest: Heaviest::of(row, 0.0, true) })?;
        }
        self.add_tally(&mut label)
    }

    fn add_tally<'l>(&mut self, label: &mut dyn FnMut(u32) -> &'l str) -> Result<()> {
        let Describer { name, text, tally } = &mut *self.scratch;
        let shares = join_equal_labels(&mut tally.shares, label);
        let Some(top) = shares.iter().min_by_key(|share| Reverse(share.count)) else { return Ok(()) };
        (self.sink)(Source::Computed, "top_category", Value::Text(label(top.category)))?;
        for share in shares {
            let name = name.joined("count_", label(share.category))?;
            (self.sink)(Source::Computed, name, Value::Integer(share.count.into()))?;
        }
        let json = text.set(|json| {
            for (index, share) in shares.iter().enumerate() {
                json.write_char(if index == 0 { '{' } else { ',' })?;
                json.write_json_string(label(share.category))?;
                write!(json, ":{}", share.count)?;
            }
            json.write_char('}')
        })?;
        (self.sink)(Source::Detail, "categories", Value::Json(json))
    }
}

/// Gives the counts of all codes with one label to the lowest of them, and returns those in order.
fn join_equal_labels<'s, 'l>(shares: &'s mut [Share], label: &mut dyn FnMut(u32) -> &'l str) -> &'s [Share] {
    let label = RefCell::new(label);
    let label = |code| label.borrow_mut()(code);
    // Both orders share one copy of the sort's code.
    let sort = |shares: &mut [Share], by_label: bool| {
        sort::by_key(shares, |share| (if by_label { label(share.category) } else { "" }, share.category));
    };
    sort(shares, true);
    let mut kept = 0usize;
    for index in 0..shares.len() {
        let share = shares[index];
        match shares[..kept].last_mut() {
            Some(last) if label(last.category) == label(share.category) => last.add(&share),
            _ => (shares[kept], kept) = (share, kept + 1),
        }
    }
    sort(&mut shares[..kept], false);
    &shares[..kept]
}
