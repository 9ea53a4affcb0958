//! Numbered lines of numbers, without blank lines and `#` comments.

use std::iter::Zip;
use std::ops::RangeFrom;
use std::str::{Split, SplitWhitespace};

use shopfarm_common::problem::MOST_OPERATIONS;

use crate::builder::too_many_operations;
use crate::message::{InputError, Log, quoted};
use crate::value::Decimal;

#[derive(Clone)]
pub struct Lines<'a>(Zip<RangeFrom<usize>, Split<'a, char>>);

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self((1..).zip(text.split('\n')))
    }

    /// The next line, which must hold `what`.
    pub fn expect(&mut self, what: impl Fn() -> String, log: &Log) -> Result<Line<'a>, InputError> {
        self.next().ok_or_else(|| log.fatal("", format!("the file ends before {}", what())))
    }

    /// Reads the numbers of jobs and of machines, from a line of at most `most_numbers`.
    pub fn sizes(&mut self, most_numbers: usize, log: &Log) -> Result<[usize; 2], InputError> {
        let line = self.expect(|| "its line of sizes".into(), log)?;
        let counts: Vec<_> = line.words().take(most_numbers + 1).map(str::parse).collect();
        match counts[..] {
            [Ok(jobs), ..] if jobs > MOST_OPERATIONS => Err(line.fatal(too_many_operations(), log)),
            [Ok(jobs), Ok(machines), ..] if counts.len() <= most_numbers => Ok([jobs, machines]),
            _ => Err(line.fatal("this line must give the numbers of jobs and machines", log)),
        }
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        self.0.find_map(|(number, line)| {
            let text = line.split_once('#').map_or(line, |(front, _)| front).trim();
            (!text.is_empty()).then_some(Line { number, text })
        })
    }
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    pub fn words(self) -> SplitWhitespace<'a> {
        self.text.split_whitespace()
    }

    pub fn is(&self, caption: &str) -> bool {
        self.text.eq_ignore_ascii_case(caption)
    }

    pub fn is_sizes(&self) -> bool {
        self.words().nth(1).is_some() && self.words().all(|word| Decimal::parse(word).is_some())
    }

    /// `room` is how many more numbers the limit on operations allows.
    pub fn numbers(&self, room: &mut usize, log: &Log) -> Result<Vec<Decimal>, InputError> {
        let read = |word| {
            *room = room.checked_sub(1).ok_or_else(|| self.fatal(too_many_operations(), log))?;
            Decimal::parse(word)
                .ok_or_else(|| self.fatal(format!("{} is not a number", quoted(word)), log))
        };
        self.words().map(read).collect()
    }

    /// A number for each machine.
    pub fn row(
        &self,
        machines: usize,
        room: &mut usize,
        log: &Log,
    ) -> Result<Vec<Decimal>, InputError> {
        let numbers = self.numbers(room, log)?;
        if numbers.len() != machines {
            let cause = format!("this row has {} numbers for {machines} machines", numbers.len());
            return Err(self.fatal(cause, log));
        }
        Ok(numbers)
    }

    pub fn is_past(&self, jobs: usize, log: &Log) -> InputError {
        self.fatal(format!("more follows the {jobs} jobs that were announced"), log)
    }

    pub fn machine(&self, number: Decimal, log: &Log) -> Result<usize, InputError> {
        let machine = number.whole().and_then(|whole| whole.try_into().ok());
        machine.ok_or_else(|| self.fatal("a machine must be a whole number from 0", log))
    }

    pub fn fatal(&self, cause: impl std::fmt::Display, log: &Log) -> InputError {
        log.fatal(&format!("line {}", self.number), cause)
    }
}

pub fn instance_name(line: Line<'_>) -> Option<&str> {
    let mut words = line.words();
    match [words.next(), words.next(), words.next()] {
        [Some("instance"), name, None] => name,
        _ => None,
    }
}
