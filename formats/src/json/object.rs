//! JSON objects and their fields, as slices of the text.

use std::borrow::Cow;

/// A value as it stands in the text, with the name that messages give it.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: &'a str,
    pub json: &'a str,
}

pub struct Object<'a> {
    /// A place in or near it.
    pub at: &'a str,
    /// Keys, still in their quotes, and values.
    pub(super) pairs: Vec<(&'a str, &'a str)>,
}

impl<'a> Object<'a> {
    pub fn at(at: &'a str) -> Self {
        Self { at, pairs: Vec::new() }
    }

    /// A look ahead at one field, which reports no fault.
    pub fn first(&self, name: &'static str) -> Option<Field<'a>> {
        let &(_, json) =
            self.pairs.iter().find(|&&(key, json)| is_key(key, name) && json != "null")?;
        Some(Field { name, json })
    }

    /// The fields with these names, if it has no others, none twice and no `null`.
    #[inline(always)]
    pub fn holding_only<const N: usize>(
        &self,
        names: [&'static str; N],
    ) -> Option<[Option<Field<'a>>; N]> {
        let mut fields = [None; N];
        for &(key, json) in &self.pairs {
            let index = names.iter().position(|name| *name == &key[1..key.len() - 1])?;
            if fields[index].replace(Field { name: names[index], json }).is_some() || json == "null"
            {
                return None;
            }
        }
        Some(fields)
    }

    pub fn has(&self, name: &'static str) -> bool {
        self.first(name).is_some()
    }
}

pub(super) fn is_key(json: &str, name: &str) -> bool {
    json.len() >= name.len() + 2 && unquote(json).is_some_and(|key| key == name)
}

#[inline]
pub(super) fn unquote(json: &str) -> Option<Cow<'_, str>> {
    let inner = json.strip_prefix('"')?.strip_suffix('"')?;
    let has_escapes = inner.bytes().any(|byte| byte == b'\\');
    if has_escapes { serde_json::from_str(json).ok().map(Cow::Owned) } else { Some(inner.into()) }
}
