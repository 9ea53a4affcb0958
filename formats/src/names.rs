//! Comparing the names that people type.

use std::cmp::Ordering;

use foldhash::HashMap;
use shopfarm_common::problem::Label;
use unicode_normalization::UnicodeNormalization;

use crate::message::{Log, printable, quoted, shortened};

/// The same for names that differ only in case, spacing, a full stop or the encoding of their letters.
pub fn likeness(name: &str) -> Label {
    let name = printable(name.trim_end_matches('.'));
    if name.is_ascii() {
        return name.chars().filter(|&c| c != ' ').map(|c| c.to_ascii_lowercase()).collect();
    }
    name.nfkc().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect()
}

/// One machine under two spellings would silently double its capacity.
pub fn warn_of_look_alikes<'a>(what: &str, names: impl Iterator<Item = &'a str>, log: &Log) {
    let mut seen = HashMap::with_capacity_and_hasher(names.size_hint().0, Default::default());
    let pairs = names.filter_map(|name| Some((seen.insert(likeness(name), name)?, name)));
    for (first, second) in pairs.take(5) {
        let (first, second) = (quoted(first), quoted(second));
        log.warn_first("", format!("{first} and {second} are read as two different {what}"));
    }
}

/// The name that `typed` is most like. Past a great many names it is the nearest of the first.
pub fn nearest_name<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const MOST_NAMES: usize = 50_000;
    let short = |name| likeness(&shortened(name, 60));
    let typed = short(typed);
    let scored =
        names.take(MOST_NAMES).map(|name| (strsim::jaro_winkler(&typed, &short(name)), name));
    scored.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, name)| name)
}

/// Orders `M2` before `M10`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    fn pieces(name: &str) -> impl Iterator<Item = (usize, &[u8])> {
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|piece| {
            if !piece[0].is_ascii_digit() {
                return (usize::MAX, piece);
            }
            let digits = &piece[piece.iter().take_while(|&&digit| digit == b'0').count()..];
            (digits.len(), digits)
        })
    }
    pieces(a).cmp(pieces(b))
}
