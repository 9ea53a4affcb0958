//! Which intervals of a sequence are present, and which are known to come before which, as rows of
//! bits.

use super::encoding::{Encoding, Interval};
use crate::cp::core::{ALWAYS, Direction};

/// One interval's relation to 64 of its sequence.
#[derive(Clone, Copy, Debug, Default)]
pub struct Word {
    /// By direction, itself and those that come later if both are present.
    pub later: [u64; 2],
    /// Those of `later` whose edge nothing else implies.
    pub edges: [u64; 2],
}

impl Word {
    #[inline]
    pub fn open(&self) -> u64 {
        !(self.later[0] | self.later[1])
    }
}

/// Of 64 intervals of a sequence.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mask {
    pub present: u64,
    /// Not absent.
    pub possible: u64,
}

pub struct Matrix {
    words: Vec<Word>,
    masks: Vec<Mask>,
}

impl Matrix {
    pub fn new(encoding: &Encoding) -> Self {
        let last = encoding.intervals.last();
        let mut words =
            vec![Word::default(); last.map_or(0, |it| it.first_word + it.words) as usize];
        let mut masks =
            vec![Mask::default(); last.map_or(0, |it| it.first_mask + it.words) as usize];
        for (number, interval) in (0..).zip(&encoding.intervals) {
            let (word, bit) = place(interval, number);
            words[(interval.first_word + word) as usize].later = [bit; 2];
            let mask = &mut masks[(interval.first_mask + word) as usize];
            mask.possible |= bit;
            mask.present |= if interval.presence == ALWAYS { bit } else { 0 };
        }
        Self { words, masks }
    }

    /// A word of an interval's row, counted from 0.
    #[inline]
    pub fn word(&self, interval: &Interval, word: u32) -> &Word {
        &self.words[(interval.first_word + word) as usize]
    }

    #[inline]
    pub fn mask(&self, interval: &Interval, word: u32) -> Mask {
        self.masks[(interval.first_mask + word) as usize]
    }

    /// Whether its order with one that is not absent is still open.
    #[inline]
    pub fn has_open(&self, interval: &Interval) -> bool {
        (0..interval.words)
            .any(|it| self.word(interval, it).open() & self.mask(interval, it).possible != 0)
    }

    #[inline]
    pub fn is_earlier(&self, interval: &Interval, other: u32, direction: Direction) -> bool {
        let (word, bit) = place(interval, other);
        self.word(interval, word).later[direction ^ 1] & bit != 0
    }

    /// Sets a precedence, or takes it back.
    #[inline]
    pub fn toggle(&mut self, encoding: &Encoding, [first, second]: [u32; 2], has_edge: bool) {
        for (direction, from, to) in [(0, first, second), (1, second, first)] {
            let from = encoding.interval(from);
            let (word, bit) = place(from, to);
            let word = &mut self.words[(from.first_word + word) as usize];
            word.later[direction] ^= bit;
            word.edges[direction] = word.edges[direction] & !bit | if has_edge { bit } else { 0 };
        }
    }

    /// Makes an option present or absent, or takes that back.
    #[inline]
    pub fn toggle_option(&mut self, encoding: &Encoding, option: u32, is_present: bool) {
        for &number in encoding.intervals_of.of(option) {
            let interval = encoding.interval(number);
            let (word, bit) = place(interval, number);
            let mask = &mut self.masks[(interval.first_mask + word) as usize];
            *(if is_present { &mut mask.present } else { &mut mask.possible }) ^= bit;
        }
    }
}

#[inline]
fn place(interval: &Interval, other: u32) -> (u32, u64) {
    let column = other - interval.first;
    (column / 64, 1 << (column % 64))
}

/// The numbers of the intervals whose bits are set, in a word of an interval's row.
#[inline]
pub fn intervals_in(row: &Interval, word: u32, mut bits: u64) -> impl Iterator<Item = u32> + use<> {
    let base = row.first + 64 * word;
    std::iter::from_fn(move || {
        let number = (bits != 0).then(|| base + bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(number)
    })
}
