//! Which intervals of a machine are known to come before which, as rows of bits.

use super::encoding::{Encoding, Interval};
use crate::cp::core::{ALWAYS, Direction};

/// One interval's relation to 64 others of its machine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Word {
    /// By direction, those that come later.
    pub later: [u64; 2],
    /// Those of `later` whose edge nothing else implies.
    pub edges: [u64; 2],
    pub open: u64,
}

pub struct PrecedenceMatrix {
    pub words: Vec<Word>,
}

impl PrecedenceMatrix {
    pub fn new(encoding: &Encoding) -> Self {
        let count = encoding.intervals.last().map_or(0, |last| last.end_word as usize);
        let mut words = vec![Word::default(); count];
        for (number, interval) in encoding.intervals.iter().enumerate() {
            for other in
                encoding.machines[interval.machine as usize].clone().filter(|&it| it != number)
            {
                let (word, bit) = place(interval, other as u32);
                match encoding.precedence(interval, other as u32, 0) {
                    fixed if fixed <= ALWAYS ^ 1 => words[word].later[fixed as usize] |= bit,
                    _ => words[word].open |= bit,
                }
            }
        }
        Self { words }
    }

    #[inline]
    pub fn has_open(&self, interval: &Interval) -> bool {
        let row = &self.words[interval.first_word as usize..interval.end_word as usize];
        row.iter().any(|word| word.open != 0)
    }

    #[inline]
    pub fn is_earlier(&self, interval: &Interval, other: u32, direction: Direction) -> bool {
        let (word, bit) = place(interval, other);
        self.words[word].later[direction ^ 1] & bit != 0
    }

    /// Orders an open pair, or opens an ordered one again.
    #[inline]
    pub fn toggle(&mut self, encoding: &Encoding, [first, second]: [u32; 2], has_edge: bool) {
        for (direction, from, to) in [(0, first, second), (1, second, first)] {
            let (word, bit) = place(encoding.interval(from), to);
            let word = &mut self.words[word];
            word.open ^= bit;
            word.later[direction] ^= bit;
            word.edges[direction] = word.edges[direction] & !bit | if has_edge { bit } else { 0 };
        }
    }
}

#[inline]
fn place(interval: &Interval, other: u32) -> (usize, u64) {
    let column = other - interval.first_on_machine;
    ((interval.first_word + column / 64) as usize, 1 << (column % 64))
}

/// The numbers of the intervals whose bits are set, in the word numbered `word` of an interval's row.
#[inline]
pub fn intervals_in(row: &Interval, word: u32, mut bits: u64) -> impl Iterator<Item = u32> + use<> {
    let base = row.first_on_machine + 64 * (word - row.first_word);
    std::iter::from_fn(move || {
        let number = (bits != 0).then(|| base + bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(number)
    })
}
