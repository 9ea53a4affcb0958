//! A file's numbers one by one, for the layouts in which counts say what follows.

use std::str::SplitWhitespace;

use shopfarm_common::problem::Limit;

use super::lines::{Line, Lines};
use crate::message::{InputError, Log, quoted};
use crate::value::Decimal;

pub struct Numbers<'a, 'l> {
    lines: Lines<'a>,
    /// That of the last number.
    pub line: Line<'a>,
    words: SplitWhitespace<'a>,
    alternative_count: usize,
    log: &'l Log<'l>,
}

impl<'a, 'l> Numbers<'a, 'l> {
    pub fn new(lines: Lines<'a>, log: &'l Log<'l>) -> Self {
        let line = Line { number: 1, text: "" };
        Self { lines, line, words: line.words(), alternative_count: 0, log }
    }

    pub fn is_at_line_end(&self) -> bool {
        self.words.clone().next().is_none()
    }

    fn word(&mut self) -> Option<&'a str> {
        self.words.next().or_else(|| {
            self.line = self.lines.next()?;
            self.words = self.line.words();
            self.words.next()
        })
    }

    fn number(&mut self, what: &str) -> Result<Decimal, InputError> {
        let word = self.word().ok_or_else(|| self.fatal(format!("the file ends before {what}")))?;
        Decimal::parse(word).ok_or_else(|| self.fatal(format!("{} is not a number", quoted(word))))
    }

    pub fn whole(&mut self, what: &str, least: usize) -> Result<usize, InputError> {
        let whole = self.number(what)?.whole().and_then(|whole| whole.try_into().ok());
        let cause = || self.fatal(format!("{what} must be a whole number from {least}"));
        whole.filter(|&whole| whole >= least).ok_or_else(cause)
    }

    /// A count, and that many pairs of machine and duration.
    pub fn alternatives(&mut self) -> Result<Vec<(usize, Decimal)>, InputError> {
        let count = self.whole("an operation's number of machines", 1)?;
        self.check(count, Limit::ALTERNATIVES_EACH)?;
        self.alternative_count += count - 1;
        self.check(self.alternative_count, Limit::ALTERNATIVES)?;
        (0..count).map(|_| Ok((self.whole("a machine", 0)?, self.number("a duration")?))).collect()
    }

    pub fn check(&self, count: usize, limit: Limit) -> Result<(), InputError> {
        if count > limit.most { Err(self.fatal(limit.refusal())) } else { Ok(()) }
    }

    pub fn end(mut self, announced: String) -> Result<(), InputError> {
        match self.word() {
            Some(_) => Err(self.fatal(format!("more follows the {announced} that were announced"))),
            None => Ok(()),
        }
    }

    pub fn fatal(&self, cause: String) -> InputError {
        self.line.fatal(cause, self.log)
    }
}
