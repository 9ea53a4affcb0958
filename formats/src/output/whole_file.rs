//! A file that is replaced whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Written beside its target. Dropped before [`commit`](Self::commit), it leaves nothing.
pub struct WholeFile {
    target: PathBuf,
    draft: BufWriter<NamedTempFile>,
}

impl WholeFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        // Replacing a link would leave the file that it names as it was.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let existing = match fs::metadata(&target) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let ends_as_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        if ends_as_folder || existing.as_ref().is_some_and(|found| !found.is_file()) {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        if existing.as_ref().is_some_and(|found| found.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        // An ordinary creation gives ordinary permissions; a temporary file's would be private.
        let draft = (tempfile::Builder::new().prefix(".shopfarm-"))
            .make_in(folder.unwrap_or(Path::new(".")), |path| fs::File::create_new(path))?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self { target, draft: BufWriter::new(draft) })
    }

    pub fn commit(self) -> io::Result<()> {
        let draft = self.draft.into_inner().map_err(io::IntoInnerError::into_error)?;
        draft.as_file().sync_all()?;
        draft.persist(&self.target).map(drop).map_err(|failure| failure.error)
    }
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.flush()
    }
}
