//! The version of the JSON formats.

use super::document::Document;
use super::object::Field;
use crate::message::InputError;

/// Of problems and of results. It changes only when an older reader would misread a file.
pub const FORMAT_VERSION: usize = 1;

pub fn check_version(document: &Document, version: Option<Field>) -> Result<(), InputError> {
    match version {
        Some(field) if document.count(field).is_some_and(|found| found != FORMAT_VERSION) => {
            let cause =
                format!("format_version is {}; this shopfarm reads {FORMAT_VERSION}", field.json);
            // Whatever else seemed wrong may be right in that version.
            Err(document.log.fresh().fatal(&document.place(document.mark(field.json)), cause))
        }
        _ => Ok(()),
    }
}
