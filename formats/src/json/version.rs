//! The version of the JSON formats.

use super::document::Document;
use super::object::Field;
use crate::message::InputError;

/// Of problems and of results. A file has the first version that can hold it.
const NEWEST_VERSION: usize = 2;

pub fn check_version(document: &Document, version: Option<Field>) -> Result<(), InputError> {
    match version {
        Some(field)
            if document
                .count(field)
                .is_some_and(|found| !(1..=NEWEST_VERSION).contains(&found)) =>
        {
            let cause = format!(
                "format_version is {}; this shopfarm reads 1 to {NEWEST_VERSION}",
                field.json
            );
            // Whatever else seemed wrong may be right in that version.
            Err(document.log.fresh().fatal(&document.place(document.mark(field.json)), cause))
        }
        _ => Ok(()),
    }
}
