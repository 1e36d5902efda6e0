//! A layer's keys and values, and the properties of the feature being written.

use super::protobuf::{Dictionary, Message, zigzag};
use crate::error::Result;
use crate::map::Value;
use crate::support::buffer::{Buffer, DynAllocator};

/// Field numbers in a layer, and in a value.
const KEYS: u64 = 3;
const VALUES: u64 = 4;
const STRING: u64 = 1;
const DOUBLE: u64 = 3;
const INT: u64 = 4;
const UINT: u64 = 5;
const SINT: u64 = 6;
const BOOL: u64 = 7;

/// Up to here a double holds every whole number.
const MAX_WHOLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
/// The least number whose zigzag form lies below that.
const LEAST_ZIGZAG: i64 = -(1 << (f64::MANTISSA_DIGITS - 1));

pub(super) struct Tags {
    pub keys: Dictionary,
    pub values: Dictionary,
    /// The feature's key and value indexes.
    pub pairs: Buffer<[u32; 2]>,
    /// For each key, where it last stood in `pairs`.
    places: Buffer<usize>,
    value: Message,
}

impl Tags {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self {
            keys: Dictionary::new_in(KEYS, allocator),
            values: Dictionary::new_in(VALUES, allocator),
            pairs: Buffer::new_in(allocator),
            places: Buffer::new_in(allocator),
            value: Message::new_in(allocator),
        }
    }

    /// Sets a property, in the place of any that has the name.
    pub fn set(&mut self, name: &str, value: Value) -> Result<()> {
        let Some(value) = self.index_of(value)? else { return Ok(()) };
        let key = self.keys.index_of(&[name.as_bytes()])?;
        *self.entry(key, value)? = value;
        Ok(())
    }

    /// Adds a property. If the feature has another value under the name, the name gets the prefix `gsq_`.
    pub fn add(&mut self, name: &str, value: Value) -> Result<()> {
        let Some(value) = self.index_of(value)? else { return Ok(()) };
        for prefix in ["", "gsq_"] {
            let key = self.keys.index_of(&[prefix, name].map(str::as_bytes))?;
            if *self.entry(key, value)? == value {
                break;
            }
        }
        Ok(())
    }

    /// The feature's value for `key`, which is `value` if it had none.
    fn entry(&mut self, key: u32, value: u32) -> Result<&mut u32> {
        if key as usize >= self.places.len() {
            self.places.make_room(key as usize + 1 - self.places.len())?;
            self.places.resize(key as usize + 1, 0);
        }
        let place = &mut self.places[key as usize];
        if self.pairs.get(*place).is_none_or(|tag| tag[0] != key) {
            self.pairs.make_room(1)?;
            *place = self.pairs.len();
            self.pairs.push([key, value]);
        }
        Ok(&mut self.pairs[*place][1])
    }

    fn index_of(&mut self, value: Value) -> Result<Option<u32>> {
        let message = self.value.clear();
        let encoded = match value {
            Value::Null => return Ok(None),
            Value::Number(number) if !number.is_finite() => return Ok(None),
            Value::Number(number) if number.abs() <= MAX_WHOLE && number as i64 as f64 == number => {
                return self.index_of(Value::Integer(number as i64));
            }
            Value::Number(number) => message.double(DOUBLE, number),
            Value::Integer(number @ 0..) => message.integer(UINT, number as u64),
            // Readers in JavaScript take the sign from the last bit of the zigzag form, after rounding it to a double.
            Value::Integer(number @ ..LEAST_ZIGZAG) => message.integer(INT, number as u64),
            Value::Integer(number) => message.integer(SINT, zigzag(number)),
            Value::Bool(holds) => message.integer(BOOL, holds.into()),
            Value::Text(text) | Value::Json(text) => message.delimited(STRING, &[text.as_bytes()]),
        };
        self.values.index_of(&[encoded.bytes()?]).map(Some)
    }
}
