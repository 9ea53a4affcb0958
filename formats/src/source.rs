//! A file's bytes, and their decoding as text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};
use memchr::memmem;

use crate::code_page;
use crate::message::{InputError, Log, quoted};

/// The largest file that is read, and the most that a workbook may unpack to.
pub const MOST_FILE_BYTES: usize = 200 << 20;

pub struct Source {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

impl Source {
    /// `name` stands for the file in messages.
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        Self { name: name.into(), bytes }
    }

    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let (name, bytes) = if path == Path::new("-") {
            ("standard input".into(), read_limited(io::stdin().lock(), 0))
        } else {
            let read = |file: File| read_limited(&file, file.metadata()?.len());
            (path.display().to_string(), File::open(path).and_then(read))
        };
        match bytes {
            Ok(bytes) => Ok(Self { name, bytes }),
            Err(error) => Err(InputError::new(&name, format_args!("cannot be read: {error}"))),
        }
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.bytes.starts_with(b"PK\x03\x04")
    }

    /// Text in another encoding is hardly ever valid UTF-8, unless it is plain ASCII.
    pub(crate) fn is_surely_utf8(&self) -> bool {
        !self.bytes.is_ascii() && str::from_utf8(&self.bytes).is_ok()
    }

    /// The text, with `\n` for every kind of line end. A byte-order mark outranks `label`.
    pub(crate) fn text(&self, label: Option<&str>, log: &Log) -> Result<Cow<'_, str>, InputError> {
        if self.bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            let cause = "this is an .xls workbook, or one with a password; save it as .xlsx or CSV";
            return Err(log.fatal("", cause));
        }
        let text = self.decode(label, log)?;
        if text.trim().is_empty() {
            return Err(log.fatal("", "the file is empty"));
        }
        if text.bytes().take(1024).filter(|byte| *byte < b'\t').count() > 8 {
            return Err(log.fatal("", "this is neither text nor an .xlsx workbook"));
        }
        Ok(with_plain_line_ends(text))
    }

    fn decode(&self, label: Option<&str>, log: &Log) -> Result<Cow<'_, str>, InputError> {
        let named = label.map(|label| {
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                let label = quoted(label);
                log.fatal("--encoding", format!("{label} is no encoding; try windows-1250 or gbk"))
            })
        });
        let named = named.transpose()?;
        let (encoding, mark) = Encoding::for_bom(&self.bytes)
            .unwrap_or((named.or_else(|| unmarked(&self.bytes)).unwrap_or(UTF_8), 0));
        let bytes = &self.bytes[mark..];
        match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
            Some(text) => Ok(text),
            None if encoding == UTF_8 && named.is_none() => {
                Ok(code_page::decode(bytes, log).into())
            }
            None => {
                let cause = format!("this is not {} text; see --encoding", encoding.name());
                Err(log.fatal("", cause))
            }
        }
    }
}

fn with_plain_line_ends(text: Cow<'_, str>) -> Cow<'_, str> {
    let mut returns = memchr::memchr_iter(b'\r', text.as_bytes()).peekable();
    if returns.peek().is_none() {
        return text;
    }
    let (mut plain, mut copied) = (String::with_capacity(text.len()), 0);
    for at in returns {
        plain.push_str(&text[copied..at]);
        copied = at + 1;
        if !text[copied..].starts_with('\n') {
            plain.push('\n');
        }
    }
    Cow::Owned(plain + &text[copied..])
}

pub(crate) fn too_large() -> String {
    format!("it is larger than the limit of {} MiB", MOST_FILE_BYTES >> 20)
}

fn read_limited(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let most = MOST_FILE_BYTES as u64;
    if expected <= most {
        let mut bytes = Vec::with_capacity(expected as usize);
        if reader.take(most + 1).read_to_end(&mut bytes)? <= MOST_FILE_BYTES {
            return Ok(bytes);
        }
    }
    Err(io::Error::other(too_large()))
}

/// The encodings whose text could pass for UTF-8.
fn unmarked(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ if memmem::find(&bytes[..bytes.len().min(1 << 16)], b"\x1b$B").is_some() => {
            Some(ISO_2022_JP)
        }
        _ => None,
    }
}
