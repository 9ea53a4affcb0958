//! The bytes that are hashed.

use sha2::{Digest, Sha256};

use crate::problem::Stretch;
use crate::time::Time;

/// Numbers take as few bytes as they need, since hashing is on the way to every answer.
#[derive(Default)]
pub(super) struct Recipe(Vec<u8>);

impl Recipe {
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    /// 0 is none, and the others run 0, -1, 1, -2 and so on.
    pub fn times<const N: usize>(&mut self, times: [Option<Time>; N]) {
        for time in times {
            self.number(
                time.map_or(0, |time| (((time << 1) ^ (time >> 63)) as u64).wrapping_add(1)),
            );
        }
    }

    pub fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    pub fn optional_text(&mut self, text: Option<&str>) {
        self.count(text.iter().len());
        text.into_iter().for_each(|text| self.text(text));
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.0.extend(bytes);
    }

    pub fn stretches(&mut self, stretches: &[Stretch]) {
        self.count(stretches.len());
        stretches.iter().for_each(|&Stretch { from, to }| self.times([Some(from), Some(to)]));
    }

    pub fn digest(self) -> [u8; 32] {
        Sha256::digest(self.0).into()
    }
}
