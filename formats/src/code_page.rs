//! Text that is not UTF-8, and whose encoding nobody has named.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, IBM866, ISO_8859_5, KOI8_U, WINDOWS_1251, WINDOWS_1252};

use crate::message::Log;

/// The detector is slow, and is sure long before this.
const MOST_SAMPLE_BYTES: usize = 1 << 16;

/// Of the code pages with a byte to a letter, a few names tell only these from windows-1252.
static CYRILLIC: [&Encoding; 4] = [WINDOWS_1251, KOI8_U, IBM866, ISO_8859_5];

/// Any guess may be wrong, so it comes with a warning.
pub fn decode(bytes: &[u8], log: &Log) -> String {
    let detected = detect(bytes).and_then(|encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        Some((encoding, text.into_owned()))
    });
    let (encoding, text) = detected.unwrap_or_else(|| (WINDOWS_1252, western(bytes)));
    let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let name = encoding.name();
    log.warn_of_cause(
        &format!("line {}", valid.matches('\n').count() + 1),
        format!("this is not UTF-8, so it is read as {name}; if names look wrong, give --encoding"),
    );
    text
}

/// A Cyrillic or East Asian encoding, where the text would be nonsense as Western.
fn detect(bytes: &[u8]) -> Option<&'static Encoding> {
    let mut sample = Vec::new();
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()) {
        // JSON may be one long line.
        let first = line.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
        sample.extend(line[first.saturating_sub(16)..].iter().take(MOST_SAMPLE_BYTES));
        if sample.len() >= MOST_SAMPLE_BYTES {
            break;
        }
    }
    if is_western(&sample) {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < MOST_SAMPLE_BYTES);
    let guess = detector.guess(None, Utf8Detection::Deny);
    (!guess.is_single_byte() || CYRILLIC.contains(&guess)).then_some(guess)
}

/// Western words have an accent here and there. Other scripts turn into runs of them, and into
/// signs that nobody types.
fn is_western(sample: &[u8]) -> bool {
    let is_odd = |word: &str| {
        let foreign = || word.chars().filter(|c| !c.is_ascii());
        let is_common = |c| "äöüßåæøéèÄÖÜÅÆØÁÉÍÓÚ–—“”„‘’«»…•°€½¼¾×±µ\u{a0}".contains(c);
        let is_rare = |c: char| c.is_control() || "ƒ†‡ˆ‰‹›˜‚¤¦¨¬¯¸".contains(c);
        let longest_run = word.split(|c: char| c.is_ascii()).map(|run| run.chars().count()).max();
        let has_only_signs = !word.contains(char::is_alphabetic);
        let is_run = longest_run >= Some(if has_only_signs { 2 } else { 3 });
        foreign().any(is_rare) || (is_run && !foreign().all(is_common))
    };
    // Words that are valid UTF-8 are on the Western side, since that reading keeps them.
    let words = sample.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    let (mut odd, mut all) = (0, 0);
    for word in words.filter(|word| !word.is_ascii()) {
        all += 1;
        if str::from_utf8(word).is_err()
            && is_odd(&WINDOWS_1252.decode_without_bom_handling(word).0)
        {
            odd += 1;
        }
    }
    2 * odd < all
}

/// Keeps what is valid UTF-8, so that a name stays one name in a file saved by two programs.
fn western(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}
