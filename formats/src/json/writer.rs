//! Streams JSON with exact numbers, laid out with one operation to a line.

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use shopfarm_common::problem::{Operation, Problem};
use shopfarm_common::time::{Time, TimeScale};

pub struct Writer<'a> {
    out: BufWriter<&'a mut dyn Write>,
    scale: &'a TimeScale,
    /// Reused for each time that is no whole number.
    number: String,
}

impl<'a> Writer<'a> {
    /// Opens the top object, with its first field.
    pub fn open(out: &'a mut dyn Write, version: u32, scale: &'a TimeScale) -> io::Result<Self> {
        let out = BufWriter::with_capacity(1 << 16, out);
        let mut writer = Self { out, scale, number: String::new() };
        writer.raw("{\"format_version\": ")?.value(&version)?;
        Ok(writer)
    }

    #[inline(always)]
    pub fn raw(&mut self, json: &str) -> io::Result<&mut Self> {
        self.out.write_all(json.as_bytes())?;
        Ok(self)
    }

    pub fn value(&mut self, value: &(impl Serialize + ?Sized)) -> io::Result<&mut Self> {
        serde_json::to_writer(&mut self.out, value)?;
        Ok(self)
    }

    pub fn time(&mut self, ticks: Time) -> io::Result<&mut Self> {
        if self.scale.decimals == 0 {
            return self.raw(itoa::Buffer::new().format(ticks));
        }
        self.number.clear();
        self.scale.push_number(ticks, &mut self.number);
        self.out.write_all(self.number.as_bytes())?;
        Ok(self)
    }

    /// Begins a further field on the same line.
    #[inline(always)]
    pub fn key(&mut self, name: &str) -> io::Result<&mut Self> {
        self.raw(", \"")?.raw(name)?.raw("\": ")
    }

    /// Begins a further field of the top object.
    pub fn top_key(&mut self, name: &str) -> io::Result<&mut Self> {
        self.raw(",\n \"")?.raw(name)?.raw("\": ")
    }

    /// A field of the top object, left out if it is `None`.
    pub fn top_field(&mut self, name: &str, value: Option<impl Serialize>) -> io::Result<()> {
        value.map_or(Ok(()), |value| self.top_key(name)?.value(&value).map(drop))
    }

    /// Begins an item of a list.
    #[inline(always)]
    pub fn item(&mut self, index: usize, opening: &str) -> io::Result<&mut Self> {
        self.raw(if index == 0 { "" } else { "," })?.raw(opening)
    }

    /// An operation's name, under `name_key`, and its step label, where it has them.
    #[inline]
    pub fn labels(&mut self, operation: &Operation, name_key: &str) -> io::Result<&mut Self> {
        for (key, label) in [(name_key, &operation.name), ("step_label", &operation.step_label)] {
            if let Some(label) = label {
                self.key(key)?.value(label)?;
            }
        }
        Ok(self)
    }

    pub fn time_scale(&mut self) -> io::Result<()> {
        #[derive(Serialize)]
        struct Scale<'a> {
            unit: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            origin: Option<&'a str>,
        }
        let origin = self.scale.origin.as_deref();
        self.top_field("time", self.scale.unit.as_deref().map(|unit| Scale { unit, origin }))
    }

    pub fn close(mut self) -> io::Result<()> {
        self.raw("}\n")?.out.flush()
    }
}

/// Each machine's name as JSON, to be spelt only once.
pub fn machine_names(problem: &Problem) -> Vec<String> {
    problem.machines.iter().map(|it| serde_json::json!(it.name).to_string()).collect()
}
