//! Walks JSON without building a tree. Values stay slices of the text, so numbers are exact and
//! every fault has a line and a column.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

use serde::de::IgnoredAny;

use super::object::{Field, Object, unquote};
use super::walk::{MOST_FIELDS, Stop, Visit, Walk};
use crate::builder::{Mark, job_and_step};
use crate::message::{InputError, Log, nearest, quoted, shortened};
use crate::value::Decimal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Others {
    Refused,
    Ignored,
}

pub struct Document<'a> {
    text: &'a str,
    pub log: &'a Log<'a>,
    /// The name, as JSON, of the job being read, and its operation, for messages.
    pub job: Cell<&'a str>,
    pub operation: Cell<Option<usize>>,
}

impl<'a> Document<'a> {
    pub fn new(text: &'a str, log: &'a Log<'a>) -> Self {
        Self { text, log, job: Cell::default(), operation: Cell::default() }
    }

    pub fn root(&self) -> Field<'a> {
        Field { name: "the file", json: self.text }
    }

    /// `part` is a slice of the document.
    pub fn mark(&self, part: &str) -> Mark {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn place(&self, mark: Mark) -> String {
        let before = &self.text[..self.text.floor_char_boundary(mark)];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        format!("line {}, column {column}", before.matches('\n').count() + 1)
    }

    #[cold]
    pub fn fault(&self, at: &str, cause: impl fmt::Display) {
        if self.log.is_full() {
            return;
        }
        let mut place = self.place(self.mark(at));
        if let Some(job) = unquote(self.job.get()).filter(|name| !name.is_empty()) {
            place = format!("{place}, {}", job_and_step(&job, self.operation.get()));
        }
        self.log.fault(&place, cause);
    }

    pub fn object(&self, field: Field<'a>) -> Result<Object<'a>, InputError> {
        let mut object = Object::at(field.json);
        self.walk(field, &mut object, &[], &mut |_, _, _| Ok(())).map(|()| object)
    }

    /// Reads an object in one pass, visiting the objects of the nested lists that `path` names.
    pub fn walk(
        &self,
        field: Field<'a>,
        object: &mut Object<'a>,
        path: &[&str],
        visit: Visit<'a, '_>,
    ) -> Result<(), InputError> {
        let mut walk = Walk::new(field.json, visit);
        walk.object(object, path)
            .and_then(|()| walk.end())
            .map_err(|stop| self.explain(field, stop))
    }

    /// Visits each object of a list.
    pub fn each_object(
        &self,
        field: Field<'a>,
        mut visit: impl FnMut(&Object<'a>) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        Walk::new(field.json, &mut |_, _, object| visit(object))
            .list(&Object::at(field.json), &[])
            .map_err(|stop| self.explain(field, stop))
    }

    /// Visits each value of a list, until there are faults enough.
    pub fn each_item(
        &self,
        field: Field<'a>,
        mut visit: impl FnMut(Field<'a>) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let take = |json| {
            if self.log.is_full() { Err(self.log.error()) } else { visit(Field { json, ..field }) }
        };
        Walk::new(field.json, &mut |_, _, _| Ok(()))
            .values(take)
            .map_err(|stop| self.explain(field, stop))
    }

    fn explain(&self, field: Field<'a>, stop: Stop<'a>) -> InputError {
        match stop {
            Stop::Visitor(error) => return error,
            Stop::NotJson => match self.parse::<IgnoredAny>(field) {
                Err(error) => return error,
                Ok(_) => self.fault(field.json, "not valid JSON"),
            },
            Stop::Unexpected(found, what) => {
                self.fault(found, format_args!("expected {what}, not {}", shortened(found, 40)));
            }
            Stop::TooManyFields(at) => {
                self.fault(at, format_args!("an object has over {MOST_FIELDS} fields"));
            }
        }
        self.log.error()
    }

    /// A field's value as a plain Rust type.
    pub fn parse<T: serde::Deserialize<'a>>(&self, field: Field<'a>) -> Result<T, InputError> {
        serde_json::from_str(field.json).map_err(|error| self.refuse(field, &error))
    }

    /// The fields with these names. A `null` counts as absent.
    #[inline]
    pub fn pick<const N: usize>(
        &self,
        object: &Object<'a>,
        names: [&'static str; N],
        others: Others,
    ) -> [Option<Field<'a>>; N] {
        let (mut fields, mut seen) = ([None; N], [false; N]);
        for &(raw_key, json) in &object.pairs {
            let key = || unquote(raw_key).unwrap_or(Cow::Borrowed(raw_key));
            let find = |key: &str| names.iter().position(|name| *name == key);
            match find(&raw_key[1..raw_key.len() - 1]).or_else(|| find(&key())) {
                Some(index) if std::mem::replace(&mut seen[index], true) => {
                    self.fault(raw_key, format_args!("the field {:?} is repeated", key()));
                }
                Some(index) if json != "null" => {
                    fields[index] = Some(Field { name: names[index], json });
                }
                None if others == Others::Refused => {
                    let hint = match nearest(&key(), &names) {
                        Some(name) => format!("did you mean {name:?}?"),
                        None => format!("the fields are {}", names.join(", ")),
                    };
                    self.fault(raw_key, format_args!("unknown field {}; {hint}", quoted(&key())));
                }
                _ => {}
            }
        }
        fields
    }

    #[inline]
    pub fn require(
        &self,
        object: &Object,
        name: &str,
        field: Option<Field<'a>>,
    ) -> Option<Field<'a>> {
        if field.is_none() {
            self.fault(object.at, format_args!("the field {name:?} is missing"));
        }
        field
    }

    #[inline]
    pub fn required_name(
        &self,
        object: &Object,
        name: &str,
        field: Option<Field<'a>>,
    ) -> Option<Cow<'a, str>> {
        self.name(self.require(object, name, field)?)
    }

    /// Of a list that a walk has visited, if it was one.
    pub fn require_list(&self, field: Option<Field>) {
        if let Some(field) = field.filter(|field| !field.json.starts_with('[')) {
            self.mismatch::<()>(field, "a list in [ ]");
        }
    }

    /// Text, or a number as it was typed.
    #[inline]
    pub fn text(&self, field: Field<'a>) -> Option<Cow<'a, str>> {
        let is_number = field.json.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        let text = if is_number { Some(field.json.into()) } else { unquote(field.json) };
        text.or_else(|| self.mismatch(field, "text"))
    }

    #[inline]
    pub fn name(&self, field: Field<'a>) -> Option<Cow<'a, str>> {
        let name = Some(self.text(field)?).filter(|name| !name.chars().all(char::is_whitespace));
        name.or_else(|| self.mismatch(field, "a name"))
    }

    #[inline]
    pub fn number(&self, field: Field) -> Option<Decimal> {
        Decimal::parse(field.json).or_else(|| self.mismatch(field, "a number"))
    }

    pub fn count(&self, field: Field) -> Option<usize> {
        let count = Decimal::parse(field.json).and_then(|n| n.whole()?.try_into().ok());
        count.or_else(|| self.mismatch(field, "a whole number"))
    }

    pub fn flag(&self, field: Field) -> Option<bool> {
        field.json.parse().ok().or_else(|| self.mismatch(field, "true or false"))
    }

    #[cold]
    pub fn mismatch<T>(&self, field: Field, expected: &str) -> Option<T> {
        let found = shortened(field.json, 40);
        self.fault(field.json, format_args!("{} must be {expected}, not {found}", field.name));
        None
    }

    fn refuse(&self, field: Field, error: &serde_json::Error) -> InputError {
        let lines_before = field.json.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let what = if error.is_data() { "" } else { "not valid JSON: " };
        let cause = format!("{what}{}", shortened(cause, 200));
        self.fault(&field.json[field.json.floor_char_boundary(offset)..], cause);
        self.log.error()
    }
}
