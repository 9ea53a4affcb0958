//! Which uses of a machine are known to come before which, as rows of bits.

use super::network::{Direction, Network, Use};
use super::trail::ALWAYS;

/// One use's relation to 64 of its mates.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Word {
    /// By direction, the mates that come later.
    pub later: [u64; 2],
    /// Those of `later` whose edge nothing else implies.
    pub edges: [u64; 2],
    pub open: u64,
}

pub(super) struct Mates {
    pub words: Vec<Word>,
}

impl Mates {
    pub fn new(network: &Network) -> Self {
        let count = network.uses.last().map_or(0, |last| last.end_word as usize);
        let mut words = vec![Word::default(); count];
        for (index, each) in network.uses.iter().enumerate() {
            for mate in network.machines[each.machine as usize].clone().filter(|&m| m != index) {
                let (word, bit) = place(each, mate as u32);
                match network.order(each, mate as u32) {
                    order if order <= ALWAYS ^ 1 => words[word].later[order as usize] |= bit,
                    _ => words[word].open |= bit,
                }
            }
        }
        Self { words }
    }

    #[inline]
    pub fn row(&self, each: &Use) -> &[Word] {
        &self.words[each.first_word as usize..each.end_word as usize]
    }

    #[inline]
    pub fn is_later(&self, each: &Use, mate: u32, direction: Direction) -> bool {
        let (word, bit) = place(each, mate);
        self.words[word].later[direction] & bit != 0
    }

    #[inline]
    pub fn set(&mut self, network: &Network, (first, second): (u32, u32), has_edge: bool) {
        for (direction, from, to) in [(0, first, second), (1, second, first)] {
            let (word, bit) = place(&network.uses[from as usize], to);
            let word = &mut self.words[word];
            word.open &= !bit;
            word.later[direction] |= bit;
            word.edges[direction] |= if has_edge { bit } else { 0 };
        }
    }

    #[inline]
    pub fn unset(&mut self, network: &Network, (first, second): (u32, u32)) {
        for (direction, from, to) in [(0, first, second), (1, second, first)] {
            let (word, bit) = place(&network.uses[from as usize], to);
            let word = &mut self.words[word];
            word.open |= bit;
            word.later[direction] &= !bit;
            word.edges[direction] &= !bit;
        }
    }
}

#[inline]
fn place(each: &Use, mate: u32) -> (usize, u64) {
    let column = mate - each.first_mate;
    ((each.first_word + column / 64) as usize, 1 << (column % 64))
}

/// The numbers of the mates whose bits are set, in the word numbered `word` of a use's row.
#[inline]
pub(super) fn mates_in(each: &Use, word: u32, mut bits: u64) -> impl Iterator<Item = u32> + use<> {
    let base = each.first_mate + 64 * (word - each.first_word);
    std::iter::from_fn(move || {
        (bits != 0).then(|| {
            let mate = base + bits.trailing_zeros();
            bits &= bits - 1;
            mate
        })
    })
}
