//! Splits JSON objects and lists into slices of their text, in one pass.
//!
//! It knows brackets, commas and the plainest values. `serde_json` judges every other value, and
//! words every syntax error.

use serde::Deserialize;
use serde_json::Deserializer;
use serde_json::value::RawValue;

use super::object::{Object, is_key};
use crate::message::InputError;

pub const MOST_FIELDS: usize = 1000;

/// Takes how much of the path lies below an object, its parent as far as that has been read, and
/// the object itself. An object comes after those inside it.
pub type Visit<'a, 'v> =
    &'v mut dyn FnMut(usize, &Object<'a>, &Object<'a>) -> Result<(), InputError>;

/// Why a walk ended early.
pub enum Stop<'a> {
    NotJson,
    /// A value, and what should have stood there.
    Unexpected(&'a str, &'static str),
    TooManyFields(&'a str),
    Visitor(InputError),
}

pub struct Walk<'a, 'v> {
    text: &'a str,
    next: usize,
    visit: Visit<'a, 'v>,
}

impl<'a, 'v> Walk<'a, 'v> {
    pub fn new(text: &'a str, visit: Visit<'a, 'v>) -> Self {
        Self { text, next: 0, visit }
    }

    /// Visits the objects of the nested lists that `path` names. Such a list stays as its `[`.
    pub fn object(&mut self, object: &mut Object<'a>, path: &[&str]) -> Result<(), Stop<'a>> {
        object.pairs.clear();
        self.open(b'{', "an object in { }")?;
        object.at = &self.text[self.next - 1..];
        let mut has_more = !self.take(b'}');
        while has_more {
            let key = self.value()?;
            if !key.starts_with('"') || !self.take(b':') {
                return Err(Stop::NotJson);
            } else if object.pairs.len() == MOST_FIELDS {
                return Err(Stop::TooManyFields(key));
            }
            let value = match path.split_first() {
                Some((name, below)) if self.peek() == b'[' && is_key(key, name) => {
                    let opening = &self.text[self.next..=self.next];
                    self.list(object, below).map(|()| opening)?
                }
                _ => self.value()?,
            };
            object.pairs.push((key, value));
            has_more = self.goes_on_until(b'}')?;
        }
        Ok(())
    }

    pub fn list(&mut self, parent: &Object<'a>, path: &[&str]) -> Result<(), Stop<'a>> {
        self.open(b'[', "a list in [ ]")?;
        let mut object = Object::at(parent.at);
        let mut has_more = !self.take(b']');
        while has_more {
            self.object(&mut object, path)?;
            (self.visit)(path.len(), parent, &object).map_err(Stop::Visitor)?;
            has_more = self.goes_on_until(b']')?;
        }
        Ok(())
    }

    /// Hands over each value of a list.
    pub fn values(
        &mut self,
        mut take: impl FnMut(&'a str) -> Result<(), InputError>,
    ) -> Result<(), Stop<'a>> {
        self.open(b'[', "a list in [ ]")?;
        let mut has_more = !self.take(b']');
        while has_more {
            take(self.value()?).map_err(Stop::Visitor)?;
            has_more = self.goes_on_until(b']')?;
        }
        Ok(())
    }

    pub fn end(&mut self) -> Result<(), Stop<'a>> {
        self.peek();
        if self.next == self.text.len() { Ok(()) } else { Err(Stop::NotJson) }
    }

    /// The next byte that is no space, or 0 at the end.
    #[inline]
    fn peek(&mut self) -> u8 {
        let (bytes, mut next) = (self.text.as_bytes(), self.next);
        while let Some(b' ' | b'\n' | b'\t' | b'\r') = bytes.get(next) {
            next += 1;
        }
        self.next = next;
        bytes.get(next).copied().unwrap_or(0)
    }

    #[inline]
    fn take(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == byte;
        // Rust 1.95 miscompiles `+= usize::from(is_next)` here; see docs/development.md.
        if is_next {
            self.next += 1;
        }
        is_next
    }

    fn open(&mut self, bracket: u8, what: &'static str) -> Result<(), Stop<'a>> {
        if self.take(bracket) { Ok(()) } else { Err(Stop::Unexpected(self.value()?, what)) }
    }

    #[inline]
    fn goes_on_until(&mut self, bracket: u8) -> Result<bool, Stop<'a>> {
        let has_comma = self.take(b',');
        if has_comma || self.take(bracket) { Ok(has_comma) } else { Err(Stop::NotJson) }
    }

    #[inline(always)]
    fn value(&mut self) -> Result<&'a str, Stop<'a>> {
        self.peek();
        let rest = &self.text[self.next..];
        let length = plain_length(rest.as_bytes()).or_else(|| any_length(rest));
        let value = &rest[..length.ok_or(Stop::NotJson)?];
        self.next += value.len();
        Ok(value)
    }
}

/// Of the value in front, if it is text with no escapes or a number with no sign or exponent.
#[inline(always)]
fn plain_length(json: &[u8]) -> Option<usize> {
    let digits_from =
        |from: usize| Some(from + json[from..].iter().position(|it| !it.is_ascii_digit())?);
    let end = match json {
        [b'"', rest @ ..] => return plain_text_length(rest).map(|length| length + 2),
        [b'0', _, ..] => 1,
        [b'1'..=b'9', ..] => digits_from(1)?,
        _ => return None,
    };
    let end = match json[end..] {
        [b'.', b'0'..=b'9', ..] => digits_from(end + 2)?,
        _ => end,
    };
    (!matches!(json[end], b'.' | b'e' | b'E')).then_some(end)
}

/// Up to the closing quote, eight bytes at a time.
#[inline(always)]
fn plain_text_length(text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    // Sets the top bit of the first byte that is below the limit, and of none before it.
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & ONES << 7;
    for (index, &chunk) in text.as_chunks().0.iter().enumerate() {
        let word = u64::from_le_bytes(chunk);
        let equal_to = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let stops = equal_to(b'"') | equal_to(b'\\') | below(word, b' '.into());
        if stops != 0 {
            let end = 8 * index + stops.trailing_zeros() as usize / 8;
            return (text[end] == b'"').then_some(end);
        }
    }
    None
}

#[cold]
fn any_length(json: &str) -> Option<usize> {
    <&RawValue>::deserialize(&mut Deserializer::from_str(json)).ok().map(|value| value.get().len())
}
