//! The distinct cells of one column.
//!
//! Cells repeat a lot. Each distinct one is kept, tidied and understood once, and is otherwise
//! known by its slot: its place in this list.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

pub type Slot = u32;

#[derive(Default)]
pub struct Lexicon {
    text: String,
    /// By slot: where in `text` it stands, and whether it is exact.
    entries: Vec<(Range<u32>, bool)>,
    /// For cells that were typed, and for exact ones.
    indexes: [Index; 2],
}

impl Lexicon {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn text(&self, slot: Slot) -> &str {
        let range = &self.entries[slot as usize].0;
        &self.text[range.start as usize..range.end as usize]
    }

    pub fn is_exact(&self, slot: Slot) -> bool {
        self.entries[slot as usize].1
    }

    /// `None` for a cell that holds nothing to see.
    #[inline]
    pub fn slot_for(&mut self, typed: &[u8], is_exact: bool) -> Option<Slot> {
        self.indexes[usize::from(is_exact)].get(typed).or_else(|| self.take_in(typed, is_exact))
    }

    #[inline(never)]
    fn take_in(&mut self, typed: &[u8], is_exact: bool) -> Option<Slot> {
        let text = tidy(str::from_utf8(typed).expect("cells are cut from text at ASCII marks"));
        if text.is_empty() {
            return None;
        }
        let index = &mut self.indexes[usize::from(is_exact)];
        let was_untidy = text.as_bytes() != typed;
        let known = was_untidy.then(|| index.get(text.as_bytes())).flatten();
        let slot = known.unwrap_or_else(|| {
            let (slot, start) = (self.entries.len() as Slot, self.text.len() as u32);
            self.text += &text;
            self.entries.push((start..self.text.len() as u32, is_exact));
            index.insert(text.as_bytes(), slot);
            slot
        });
        if was_untidy {
            index.insert(typed, slot);
        }
        Some(slot)
    }
}

/// Most cells are short, and those are found without following a pointer.
#[derive(Default)]
struct Index {
    short: HashMap<Packed, Slot>,
    long: HashMap<Box<[u8]>, Slot>,
}

impl Index {
    #[inline]
    fn get(&self, text: &[u8]) -> Option<Slot> {
        match Packed::new(text) {
            Some(packed) => self.short.get(&packed).copied(),
            None => self.long.get(text).copied(),
        }
    }

    fn insert(&mut self, text: &[u8], slot: Slot) {
        match Packed::new(text) {
            Some(packed) => self.short.insert(packed, slot),
            None => self.long.insert(text.into(), slot),
        };
    }
}

/// A text's two ends and its length. The ends meet or overlap, so they tell all of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(Rust, packed(4))]
struct Packed(u64, u64, u32);

impl Packed {
    #[inline]
    fn new(text: &[u8]) -> Option<Self> {
        let (front, back) = match text.len() {
            1..4 => {
                (text[0].into(), u16::from_le_bytes([text[text.len() / 2], *text.last()?]).into())
            }
            4..8 => (
                u32::from_le_bytes(*text.first_chunk()?).into(),
                u32::from_le_bytes(*text.last_chunk()?).into(),
            ),
            8..=16 => {
                (u64::from_le_bytes(*text.first_chunk()?), u64::from_le_bytes(*text.last_chunk()?))
            }
            _ => return None,
        };
        Some(Self(front, back, text.len() as u32))
    }
}

/// Removes the differences that nobody can see: outer spaces, and other encodings of one letter.
fn tidy(text: &str) -> Cow<'_, str> {
    let is_blank =
        |c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}');
    let text = text.trim_matches(is_blank);
    let is_plain = || !text.contains('\u{a0}') && is_nfc_quick(text.chars()) == IsNormalized::Yes;
    if text.is_ascii() || is_plain() {
        return Cow::Borrowed(text);
    }
    text.nfc().map(|c| if c == '\u{a0}' { ' ' } else { c }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_share_a_slot_only_if_they_look_the_same() {
        let mut lexicon = Lexicon::default();
        for length in 1..20 {
            for odd_place in 0..=length {
                let text: String =
                    (0..length).map(|place| if place == odd_place { 'b' } else { 'a' }).collect();
                let expected = Some(lexicon.len() as Slot);
                for typed in [text.clone(), format!(" {text}\u{a0}"), text.clone()] {
                    assert_eq!(lexicon.slot_for(typed.as_bytes(), false), expected, "{typed:?}");
                }
            }
        }
        assert_eq!(lexicon.slot_for(b" \t", false), None);
    }
}
