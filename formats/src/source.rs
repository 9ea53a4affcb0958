//! A file's bytes, and their decoding as text.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};
use memchr::memmem;

use crate::code_page;
use crate::message::{InputError, Log, quoted};

/// The largest file that is read, and the most that a workbook may unpack to.
pub const MOST_FILE_BYTES: usize = 200 << 20;
/// Those of other workbooks are among them, so that they are refused and not passed over.
const TABLE_EXTENSIONS: [&str; 9] =
    ["csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xls", "xlsb", "ods"];

pub struct Source {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
    /// A folder, or several files, has these and no bytes.
    pub(crate) parts: Vec<Source>,
    /// The names of a folder's files that are no tables.
    pub(crate) others: Vec<String>,
}

impl Source {
    /// `name` stands for the file in messages.
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        Self { name: name.into(), bytes, parts: Vec::new(), others: Vec::new() }
    }

    /// Files of tables that are read together. One file stays as it is.
    pub fn several(mut files: Vec<Self>) -> Self {
        if files.len() == 1 {
            return files.remove(0);
        }
        let first = files.first().map_or("", |file| &file.name);
        let name = format!("{first} and {} more", files.len().saturating_sub(1));
        let mut all = Self::new(name, Vec::new());
        for file in files {
            if file.parts.is_empty() {
                all.parts.push(file);
            } else {
                all.parts.extend(file.parts);
                all.others.extend(file.others);
            }
        }
        all
    }

    /// Reads files or folders, to be read together.
    pub fn open_all(paths: &[PathBuf]) -> Result<Self, InputError> {
        let (mut files, mut size) = (Vec::new(), 0);
        for path in paths {
            let file = Self::open(path)?;
            size += file.size();
            if size > MOST_FILE_BYTES {
                return Err(InputError::new(&file.name, too_large_together()));
            }
            files.push(file);
        }
        Ok(Self::several(files))
    }

    /// Whether a folder's file of this name is read. Others are locks, notes and results.
    pub fn is_table_name(name: &str) -> bool {
        let extension = Path::new(name).extension().unwrap_or_default().to_ascii_lowercase();
        TABLE_EXTENSIONS.iter().any(|it| extension == *it) && !name.starts_with(['.', '~'])
    }

    fn open_folder(path: &Path) -> Result<Self, InputError> {
        let name = path.display().to_string();
        let entries = fs::read_dir(path).and_then(|all| all.map(|it| Ok(it?.path())).collect());
        let mut paths: Vec<PathBuf> = entries
            .map_err(|error| InputError::new(&name, format_args!("cannot be read: {error}")))?;
        paths.sort();
        let own_name =
            |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        paths.retain(|path| !own_name(path).starts_with(['.', '~']));
        let (tables, others): (Vec<_>, Vec<_>) = paths
            .into_iter()
            .partition(|path| Self::is_table_name(&own_name(path)) && path.is_file());
        if tables.is_empty() {
            return Err(InputError::new(&name, "this folder has no .csv, .tsv or .xlsx file"));
        }
        let all = Self::open_all(&tables)?;
        let parts = if all.parts.is_empty() { vec![all] } else { all.parts };
        Ok(Self { name, bytes: Vec::new(), parts, others: others.iter().map(own_name).collect() })
    }

    pub(crate) fn size(&self) -> usize {
        self.bytes.len() + self.parts.iter().map(Self::size).sum::<usize>()
    }

    /// Reads a file, the tables of a folder, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        if path != Path::new("-") && path.is_dir() {
            return Self::open_folder(path);
        }
        let (name, bytes) = if path == Path::new("-") {
            ("standard input".into(), read_limited(io::stdin().lock(), 0))
        } else {
            let read = |file: File| read_limited(&file, file.metadata()?.len());
            (path.display().to_string(), File::open(path).and_then(read))
        };
        match bytes {
            Ok(bytes) => Ok(Self::new(name, bytes)),
            Err(error) => Err(InputError::new(&name, format_args!("cannot be read: {error}"))),
        }
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.bytes.starts_with(b"PK\x03\x04")
    }

    /// Text in another encoding is hardly ever valid UTF-8, unless it is plain ASCII.
    pub(crate) fn is_surely_utf8(&self) -> bool {
        let texts = || self.parts.iter().chain([self]).filter(|it| !it.is_workbook());
        texts().any(|it| !it.bytes.is_ascii())
            && texts().all(|it| str::from_utf8(&it.bytes).is_ok())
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

fn too_large_together() -> String {
    format!("with this, the files are larger than the limit of {} MiB", MOST_FILE_BYTES >> 20)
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
