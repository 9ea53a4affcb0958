//! The distinct cells of one column.
//!
//! Cells repeat a lot. Each distinct one is kept, tidied and understood once, and is otherwise
//! known by its slot: its place in this list.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use shopfarm_common::time::Unit;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

pub type Slot = u32;

/// What is known of a cell beside its text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Form {
    /// It was a number or a date in a workbook, so its text is ours and follows no local habit.
    pub is_exact: bool,
    pub unit: ShownUnit,
    /// It stood in quotes in a literal workbook, so it is one name, whatever it looks like.
    pub is_quoted: bool,
}

impl Form {
    pub const TYPED: Self = Self { is_exact: false, unit: ShownUnit::None, is_quoted: false };
}

/// The word that a workbook cell's number format shows beside its value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ShownUnit {
    #[default]
    None,
    Known(Unit),
    Unknown,
}

#[derive(Default)]
pub struct Lexicon {
    text: String,
    /// By slot: where in `text` it stands, and its form.
    entries: Vec<(Range<u32>, Form)>,
    typed: Index,
    /// For the cells of each other form.
    others: Vec<(Form, Index)>,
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

    pub fn form(&self, slot: Slot) -> Form {
        self.entries[slot as usize].1
    }

    /// Takes each cell that is a string in JSON for the text that it spells.
    pub fn unquote(&mut self) {
        for slot in 0..self.entries.len() {
            let text = Some(self.text(slot as Slot)).filter(|text| text.starts_with('"'));
            if let Some(Ok(text)) = text.map(serde_json::from_str::<String>) {
                let start = self.text.len() as u32;
                self.text += &text;
                let form = Form { is_quoted: true, ..Form::TYPED };
                self.entries[slot] = (start..self.text.len() as u32, form);
            }
        }
    }

    /// `None` for a cell that holds nothing to see.
    #[inline(always)]
    pub fn slot_for(&mut self, typed: &[u8], form: Form) -> Option<Slot> {
        self.index(form).get(typed).or_else(|| self.take_in(typed, form))
    }

    #[inline]
    fn index(&mut self, form: Form) -> &mut Index {
        if form == Form::TYPED {
            return &mut self.typed;
        }
        let place = self.others.iter().position(|(own, _)| *own == form).unwrap_or_else(|| {
            self.others.push((form, Index::default()));
            self.others.len() - 1
        });
        &mut self.others[place].1
    }

    #[inline(never)]
    fn take_in(&mut self, typed: &[u8], form: Form) -> Option<Slot> {
        let text = tidy(str::from_utf8(typed).expect("cells are cut from text at ASCII marks"));
        if text.is_empty() {
            return None;
        }
        let was_untidy = text.as_bytes() != typed;
        let known = was_untidy.then(|| self.index(form).get(text.as_bytes())).flatten();
        let slot = known.unwrap_or_else(|| {
            let (slot, start) = (self.entries.len() as Slot, self.text.len() as u32);
            self.text += &text;
            self.entries.push((start..self.text.len() as u32, form));
            self.index(form).insert(text.as_bytes(), slot);
            slot
        });
        if was_untidy {
            self.index(form).insert(typed, slot);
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
    #[inline(always)]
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
pub fn tidy(text: &str) -> Cow<'_, str> {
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
                    assert_eq!(
                        lexicon.slot_for(typed.as_bytes(), Form::TYPED),
                        expected,
                        "{typed:?}"
                    );
                }
            }
        }
        assert_eq!(lexicon.slot_for(b" \t", Form::TYPED), None);
    }
}
