//! The farm's shared secret.

use std::fmt;

use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use crate::FarmError;

const MOST_BYTES: usize = 4096;

#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// Space around the token is dropped, and an empty one is none.
    pub fn new(text: &str) -> Result<Option<Self>, FarmError> {
        let text = text.trim_start_matches('\u{feff}').trim();
        if text.len() > MOST_BYTES || !text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
            return Err(FarmError::bad_input(format!(
                "a token is one line of at most {MOST_BYTES} printable ASCII characters"
            )));
        }
        Ok((!text.is_empty()).then(|| Self(text.to_owned())))
    }

    /// Compares digests, so that the time taken tells nothing of the token, not even its length.
    pub fn matches(&self, offered: &str) -> bool {
        Sha256::digest(&self.0)[..].ct_eq(&Sha256::digest(offered)[..]).into()
    }

    /// Whether the value of an `authorization` header carries this token.
    pub fn authorizes(&self, header: &str) -> bool {
        header.split_once(' ').is_some_and(|(scheme, offered)| {
            scheme.eq_ignore_ascii_case("bearer") && self.matches(offered.trim())
        })
    }

    pub(crate) fn header(&self) -> String {
        format!("Bearer {}", self.0)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Token(hidden)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_from_a_file_loses_its_mark_and_line_end() {
        let token = Token::new("\u{feff}open sesame\r\n").unwrap().unwrap();
        assert!(token.authorizes("bearer open sesame"));
        assert!(!token.authorizes("Bearer open sesam"));
        assert!(!token.authorizes("Basic open sesame"));
        assert!(!format!("{token:?}").contains("sesame"));
    }

    #[test]
    fn an_empty_token_is_none_and_two_lines_are_refused_unseen() {
        assert!(Token::new(" \n").unwrap().is_none());
        assert!(!Token::new("first\nsecond").unwrap_err().message.contains("first"));
    }
}
