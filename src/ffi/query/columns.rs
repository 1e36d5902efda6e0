//! The caller's columns, and the properties that a marker gets from them.

use core::cell::Cell;
use core::ffi::{CStr, c_char};

use crate::ErrorKind;
use crate::ffi::columns::{Column, gsq_column};
use crate::ffi::handle::array;
use crate::ffi::output::BadRow;
use crate::ffi::status::{
    GSQ_ERROR_NOT_UTF8, GSQ_ERROR_NULL_POINTER, GSQ_ERROR_UNKNOWN_ENUM, Outcome, Refusal,
};
use crate::map::{Feature, Statistic, Value};

/// What a column holds, and what is made of it.
pub type gsq_property_kind = u32;
/// `numbers`, on lone points. One that is infinite is left out, like one that is missing.
pub const GSQ_PROPERTY_NUMBER: gsq_property_kind = 0;
/// `labels`, on lone points.
pub const GSQ_PROPERTY_TEXT: gsq_property_kind = 1;
/// As `GSQ_PROPERTY_NUMBER`, and every marker has the sum over its rows as `sum_NAME`.
pub const GSQ_PROPERTY_SUM: gsq_property_kind = 2;
/// As `GSQ_PROPERTY_TEXT`, and every marker has `top_category`, the commonest label among its rows;
/// `count_LABEL` for each label that it has; and `categories`, a JSON object of those counts as text. A tie goes to
/// the lower code. A second property of this kind gets `GSQ_ERROR_OUT_OF_RANGE`.
pub const GSQ_PROPERTY_CATEGORY: gsq_property_kind = 3;
/// `numbers`, on lone points, as false for 0 and true for any other that is not missing.
pub const GSQ_PROPERTY_BOOLEAN: gsq_property_kind = 4;
/// As `GSQ_PROPERTY_SUM`, with the least value as `min_NAME`, unless all are missing. For several statistics of one
/// column, list it once for each.
pub const GSQ_PROPERTY_MIN: gsq_property_kind = 5;
/// The same, with the greatest as `max_NAME`.
pub const GSQ_PROPERTY_MAX: gsq_property_kind = 6;
/// The same, with the mean as `mean_NAME`. Each row counts once, whatever its weight.
pub const GSQ_PROPERTY_MEAN: gsq_property_kind = 7;
/// As `GSQ_PROPERTY_TEXT`, and every marker has the text of its heaviest row as `label`. There is at most one.
pub const GSQ_PROPERTY_LABEL: gsq_property_kind = 8;

/// In `codes`: the row has no text, or no category.
pub const GSQ_NO_LABEL: u32 = 4294967295;

/// A column that markers carry. Its arrays are read only for their rows.
#[repr(C)]
pub struct gsq_property {
    /// In UTF-8. Of two properties with one name, a lone point has the last that is not missing.
    pub name: *const c_char,
    /// Says which of the following fields are read.
    pub kind: gsq_property_kind,
    /// The length of `labels`.
    pub label_count: u32,
    /// A number for each of the map's `row_count` rows. NaN is missing.
    pub numbers: gsq_column,
    /// For each row its index in `labels`, or `GSQ_NO_LABEL`. If this is NULL, the index is the row itself.
    pub codes: *const u32,
    /// Texts in UTF-8. One that is NULL is missing.
    pub labels: *const *const c_char,
}

/// # Safety
/// `start` is null, or leads to a string that ends in NUL and stays unchanged while the result is in use.
unsafe fn text<'a>(start: *const c_char) -> Outcome<&'a str> {
    if start.is_null() {
        return Err(Refusal(GSQ_ERROR_NULL_POINTER));
    }
    // SAFETY: passed on to the caller.
    unsafe { CStr::from_ptr(start) }.to_str().map_err(|_| Refusal(GSQ_ERROR_NOT_UTF8))
}

/// The arrays of a [`gsq_property`] of text.
struct Labels<'a> {
    codes: Option<&'a [u32]>,
    labels: &'a [*const c_char],
}

impl<'a> Labels<'a> {
    /// The index of a row's label, unless it is missing.
    fn code(&self, row: usize) -> Outcome<Option<u32>> {
        let code = self.codes.map_or(row as u32, |codes| codes[row]);
        if code == GSQ_NO_LABEL {
            return Ok(None);
        }
        let label = self.labels.get(code as usize).ok_or(ErrorKind::OutOfRange)?;
        Ok((!label.is_null()).then_some(code))
    }

    fn label(&self, code: u32) -> Outcome<&'a str> {
        // SAFETY: promised to `gsq_property::checked`.
        unsafe { text(self.labels[code as usize]) }
    }

    fn value(&self, row: usize) -> Outcome<Value<'a>> {
        self.code(row)?.map_or(Ok(Value::Null), |code| self.label(code).map(Value::Text))
    }

    fn add_label(&self, feature: &mut Feature, bad_row: &BadRow) -> Outcome<()> {
        let mut fault = Ok(());
        feature.label(|row| {
            bad_row.at(row, self.value(row)).inspect_err(|&why| fault = Err(why)).unwrap_or(Value::Null)
        })?;
        fault
    }

    fn add_categories(&self, feature: &mut Feature, bad_row: &BadRow) -> Outcome<()> {
        let fault = Cell::new(Ok(()));
        let code = |row| bad_row.at(row, self.code(row)).inspect_err(|&why| fault.set(Err(why))).ok()?;
        let label = |code| self.label(code).inspect_err(|&why| fault.set(Err(why))).unwrap_or_default();
        feature.categories(code, label)?;
        fault.get()
    }
}

enum Values<'a> {
    Numbers(Column),
    Texts(Labels<'a>),
}

impl gsq_property {
    /// Its name and its values.
    ///
    /// # Safety
    /// Its pointers are null, or lead to what their comments say of a map of so many `rows`.
    unsafe fn checked(&self, rows: usize) -> Outcome<(&str, Values<'_>)> {
        // SAFETY: passed on to the caller.
        unsafe {
            let values = match self.kind {
                GSQ_PROPERTY_NUMBER | GSQ_PROPERTY_SUM | GSQ_PROPERTY_BOOLEAN | GSQ_PROPERTY_MIN
                | GSQ_PROPERTY_MAX | GSQ_PROPERTY_MEAN => Values::Numbers(Column::new(self.numbers, rows)?),
                GSQ_PROPERTY_TEXT | GSQ_PROPERTY_CATEGORY | GSQ_PROPERTY_LABEL => Values::Texts(Labels {
                    codes: (!self.codes.is_null()).then(|| array(self.codes, rows)).transpose()?,
                    labels: array(self.labels, self.label_count as usize)?,
                }),
                _ => return Err(Refusal(GSQ_ERROR_UNKNOWN_ENUM)),
            };
            Ok((text(self.name)?, values))
        }
    }
}

/// Checked columns.
pub(super) struct Columns<'a> {
    properties: &'a [gsq_property],
    rows: usize,
}

impl<'a> Columns<'a> {
    /// # Safety
    /// As for [`gsq_property::checked`].
    pub unsafe fn new(properties: &'a [gsq_property], rows: usize) -> Outcome<Self> {
        let columns = Self { properties, rows };
        properties.iter().try_for_each(|property| columns.read(property).map(drop))?;
        let is_repeated = |kind| properties.iter().filter(|property| property.kind == kind).count() > 1;
        if is_repeated(GSQ_PROPERTY_CATEGORY) || is_repeated(GSQ_PROPERTY_LABEL) {
            return Err(ErrorKind::OutOfRange.into());
        }
        Ok(columns)
    }

    #[inline(never)]
    fn read(&self, property: &'a gsq_property) -> Outcome<(&'a str, Values<'a>)> {
        // SAFETY: promised to the constructor.
        unsafe { property.checked(self.rows) }
    }

    /// The codes of the category.
    pub fn categories(&self) -> Outcome<&'a [u32]> {
        let category = self.properties.iter().find(|property| property.kind == GSQ_PROPERTY_CATEGORY);
        match self.read(category.ok_or(ErrorKind::OutOfRange)?)? {
            (_, Values::Texts(Labels { codes: Some(codes), .. })) => Ok(codes),
            _ if self.rows == 0 => Ok(&[]),
            _ => Err(Refusal(GSQ_ERROR_NULL_POINTER)),
        }
    }

    /// Gives a lone point its own values.
    pub fn set_own(&self, feature: &mut Feature, bad_row: &BadRow) -> Outcome<()> {
        let (is_alone, row) = (feature.cluster().count == 1, feature.cluster().row as usize);
        for property in self.properties.iter().filter(|_| is_alone) {
            let (name, values) = self.read(property)?;
            let value = match values {
                Values::Texts(texts) => bad_row.at(row, texts.value(row))?,
                Values::Numbers(numbers) => match numbers.get(row) {
                    number if number.is_nan() => Value::Null,
                    number if property.kind == GSQ_PROPERTY_BOOLEAN => Value::Bool(number != 0.0),
                    number => Value::Number(number),
                },
            };
            feature.set(name, value)?;
        }
        Ok(())
    }

    /// Gives a marker what is computed from its rows.
    pub fn add_summaries(&self, feature: &mut Feature, bad_row: &BadRow) -> Outcome<()> {
        let is_own = |kind| matches!(kind, GSQ_PROPERTY_NUMBER | GSQ_PROPERTY_TEXT | GSQ_PROPERTY_BOOLEAN);
        for property in self.properties.iter().filter(|property| !is_own(property.kind)) {
            match self.read(property)? {
                (name, Values::Numbers(numbers)) => {
                    let statistic = match property.kind {
                        GSQ_PROPERTY_MIN => Statistic::Min,
                        GSQ_PROPERTY_MAX => Statistic::Max,
                        GSQ_PROPERTY_MEAN => Statistic::Mean,
                        _ => Statistic::Sum,
                    };
                    bad_row.watch(feature.summarize(statistic, name, |row| numbers.get(row)))?;
                }
                (_, Values::Texts(texts)) if property.kind == GSQ_PROPERTY_LABEL => {
                    texts.add_label(feature, bad_row)?
                }
                (_, Values::Texts(texts)) => texts.add_categories(feature, bad_row)?,
            }
        }
        Ok(())
    }
}
