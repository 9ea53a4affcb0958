//! The visitors that split JSON objects into slices of their text, in one pass.

use std::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::document::{Object, is_key};
use crate::message::InputError;

const MOST_FIELDS: usize = 1000;

/// Takes how much of the path lies below an object, its parent as far as that has been read, and
/// the object itself. An object comes after those inside it.
pub type Visit<'a, 'v> =
    &'v mut dyn FnMut(usize, &Object<'a>, &Object<'a>) -> Result<(), InputError>;

pub struct Walk<'a, 'v> {
    pub text: &'a str,
    pub visit: Visit<'a, 'v>,
    /// Why `visit` ended the walk.
    pub stopped: Option<InputError>,
}

pub struct ObjectSeed<'a, 'v, 'w>(&'w mut Walk<'a, 'v>, &'w mut Object<'a>, &'w [&'w str]);
pub struct ListSeed<'a, 'v, 'w>(&'w mut Walk<'a, 'v>, &'w Object<'a>, &'w [&'w str]);

impl<'a, 'v> Walk<'a, 'v> {
    pub fn object<'w>(
        &'w mut self,
        into: &'w mut Object<'a>,
        path: &'w [&'w str],
    ) -> ObjectSeed<'a, 'v, 'w> {
        ObjectSeed(self, into, path)
    }

    pub fn list<'w>(
        &'w mut self,
        parent: &'w Object<'a>,
        path: &'w [&'w str],
    ) -> ListSeed<'a, 'v, 'w> {
        ListSeed(self, parent, path)
    }

    /// The bracket that opens the value of `key`, if that is a list.
    fn opening_after(&self, key: &str) -> Option<&'a str> {
        let end = key.as_ptr().addr() + key.len() - self.text.as_ptr().addr();
        let value = self.text[end..].trim_start().strip_prefix(':')?.trim_start();
        value.get(..1).filter(|&first| first == "[")
    }
}

impl<'a> DeserializeSeed<'a> for ObjectSeed<'a, '_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_map(self)
    }
}

impl<'a> Visitor<'a> for ObjectSeed<'a, '_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object in { }")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<(), M::Error> {
        let Self(walk, object, path) = self;
        object.pairs.clear();
        while let Some(key) = map.next_key::<&RawValue>()?.map(RawValue::get) {
            match object.pairs.len() {
                0 => object.at = key,
                MOST_FIELDS => {
                    return Err(Error::custom(format!("an object has over {MOST_FIELDS} fields")));
                }
                _ => {}
            }
            let is_on_path = path.first().is_some_and(|name| is_key(key, name));
            let value = match is_on_path.then(|| walk.opening_after(key)).flatten() {
                Some(opening) => {
                    map.next_value_seed(walk.list(object, &path[1..])).map(|()| opening)?
                }
                None => map.next_value::<&RawValue>()?.get(),
            };
            object.pairs.push((key, value));
        }
        Ok(())
    }
}

impl<'a> DeserializeSeed<'a> for ListSeed<'a, '_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_seq(self)
    }
}

impl<'a> Visitor<'a> for ListSeed<'a, '_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list in [ ]")
    }

    fn visit_seq<S: SeqAccess<'a>>(self, mut list: S) -> Result<(), S::Error> {
        let Self(walk, parent, path) = self;
        let mut object = Object::at(parent.at);
        while list.next_element_seed(walk.object(&mut object, path))?.is_some() {
            if let Err(error) = (walk.visit)(path.len(), parent, &object) {
                walk.stopped = Some(error);
                return Err(Error::custom("stopped"));
            }
        }
        Ok(())
    }
}
