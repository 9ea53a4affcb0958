//! What a cell's number format, such as `0.0 "hrs"` or `d.m.yyyy h.mm`, says of its value.
//!
//! The grammar is that of ECMA-376, part 1, section 18.8.31.

use std::cmp::Ordering;

use shopfarm_common::time::Unit;

use crate::table::lexicon::ShownUnit;

/// Excel's own limit is 255.
const MOST_CHARACTERS: usize = 1024;

/// Beside the English names. A format cannot be mapped as a header can, so these are known.
const OTHER_UNIT_NAMES: [(Unit, &str); 5] = [
    (
        Unit::Second,
        "'' \" ″ sek sekunde sekunden seconde secondes seg segundos secondi с сек 秒 초",
    ),
    (
        Unit::Minute,
        "' ′ mn minuten minuto minutos minuti minut minuty minuter мин минут хв 分 分钟 分鐘 分間 분",
    ),
    (
        Unit::Hour,
        "std stunde stunden heure heures hora horas ora ore uur godz hod tim ч час часа часов \
         時間 小时 小時 시간",
    ),
    (
        Unit::Day,
        "tag tage jour jours día días dia dias giorni dagen dni дн день дня дней 天 日 日間 일",
    ),
    (Unit::Week, "woche wochen semaine semaines semana semanas settimane weken нед 周 週 週間 주"),
];

pub struct NumberFormat {
    /// For numbers: up to three, and at least one.
    sections: Vec<Section>,
    /// What it adds to a cell of text.
    pub text_unit: ShownUnit,
}

#[derive(Default)]
pub struct Section {
    /// How a number must compare with a limit for this section to apply, as in `[>=60]`.
    condition: Option<(Vec<Ordering>, f64)>,
    /// It lays out digits, so letters after them are no parts of a date.
    has_digits: bool,
    is_for_text: bool,
    pub shows_time_of_day: bool,
    pub unit: ShownUnit,
    /// The number is shown times ten to this power: `%` adds 2, and a last `,` takes away 3.
    pub exponent: i32,
    /// As `0":"00`, which shows 130 as `1:30`.
    pub is_clock: bool,
    /// As `000`, which is how a spreadsheet keeps the zeros of `007`.
    pub least_digits: usize,
}

enum Token {
    Code(char),
    Literal(char),
    Bracket(String),
}

impl NumberFormat {
    pub fn new(code: &str) -> Self {
        let tokens = tokens(code);
        let sections = tokens.split(|token| matches!(token, Token::Code(';'))).map(Section::new);
        let (text, mut sections): (Vec<_>, Vec<_>) =
            sections.take(4).partition(|section| section.is_for_text);
        sections.truncate(3);
        if sections.is_empty() {
            sections.push(Section::default());
        }
        if code.bytes().all(|byte| byte == b'0') {
            sections[0].least_digits = code.len().min(64);
        }
        Self { sections, text_unit: text.first().map_or(ShownUnit::None, |section| section.unit) }
    }

    /// The section that shows this number.
    pub fn section(&self, number: f64) -> &Section {
        let count = self.sections.len();
        let applies = |(place, section): &(usize, &Section)| match (&section.condition, place) {
            (Some((orders, limit)), _) => {
                number.partial_cmp(limit).is_some_and(|order| orders.contains(&order))
            }
            (None, 0) => number > 0.0 || (number == 0.0 && count == 2),
            (None, 1) => number < 0.0,
            (None, _) => true,
        };
        let found = self.sections.iter().enumerate().find(applies);
        found.map_or(&self.sections[count - 1], |(_, section)| section)
    }
}

impl Section {
    fn new(tokens: &[Token]) -> Self {
        let mut section = Self::default();
        // The text before the first digit, and after each one.
        let mut texts = vec![String::new()];
        let (mut is_date, mut commas) = (false, 0);
        for token in tokens {
            let last = texts.len() - 1;
            match *token {
                Token::Bracket(ref inner) => {
                    is_date |= section.take_bracket(inner, &mut texts[last]);
                }
                Token::Code(code @ ('0' | '#' | '?' | '@')) if !is_date => {
                    section.is_for_text |= code == '@';
                    (section.has_digits, commas) = (true, 0);
                    texts.push(String::new());
                }
                Token::Code(',') if section.has_digits && texts[last].is_empty() => commas += 1,
                Token::Code('%') => section.exponent += 2,
                Token::Code(code) if !section.has_digits && code.is_ascii_alphabetic() => {
                    is_date = true;
                    section.shows_time_of_day |= matches!(code, 'h' | 'H' | 's' | 'S');
                }
                Token::Code(c) | Token::Literal(c) => texts[last].push(c),
            }
        }
        section.exponent -= 3 * commas;
        match &texts[..] {
            [text] => section.shows_time_of_day |= text.contains(" 0:00") || text.contains("00:00"),
            [hours @ .., mark, tens, _]
                if matches!(mark.trim(), ":" | "h")
                    && tens.is_empty()
                    && !hours.concat().contains(':') =>
            {
                section.is_clock = true;
            }
            [before, among @ .., after] => section.unit = shown_unit(before, among, after),
            [] => {}
        }
        section
    }

    /// Whether it is a part of a time, as `[h]` is. Colours and locales say nothing.
    fn take_bracket(&mut self, inner: &str, text: &mut String) -> bool {
        if let Some(symbol) = inner.strip_prefix('$') {
            let (symbol, locale) = symbol.split_once('-').unwrap_or((symbol, ""));
            text.push_str(symbol);
            // These stand for the system's own way to show a time.
            self.shows_time_of_day |= locale.eq_ignore_ascii_case("f400") || locale == "x-systime";
            return false;
        }
        let limit = inner.trim_start_matches(['<', '=', '>']);
        let signs = &inner[..inner.len() - limit.len()];
        if let Ok(limit) = limit.trim().parse() {
            let orders = [('<', Ordering::Less), ('=', Ordering::Equal), ('>', Ordering::Greater)];
            let orders = orders.into_iter().filter(|&(sign, _)| signs.contains(sign));
            self.condition = Some((orders.map(|(_, order)| order).collect(), limit));
        }
        inner.chars().all(|c| "hms".contains(c.to_ascii_lowercase()))
    }

    pub fn is_number(&self) -> bool {
        self.has_digits
    }

    /// Scripts write `0.0 h` without quotes, which has the letters of a date.
    pub fn is_length(&self) -> bool {
        matches!(self.unit, ShownUnit::Known(_))
    }
}

fn tokens(code: &str) -> Vec<Token> {
    let code: String = code.chars().take(MOST_CHARACTERS).collect();
    let (mut rest, mut tokens) = (code.chars(), Vec::new());
    while let Some(c) = rest.next() {
        match c {
            '"' => tokens.extend(rest.by_ref().take_while(|&c| c != '"').map(Token::Literal)),
            '[' => tokens.push(Token::Bracket(rest.by_ref().take_while(|&c| c != ']').collect())),
            '\\' => tokens.extend(rest.next().map(Token::Literal)),
            // A gap as wide as the next character, or a fill with it.
            '_' | '*' => tokens.extend(rest.next().map(|_| Token::Literal(' '))),
            'G' | 'g'
                if rest.as_str().get(..6).is_some_and(|s| s.eq_ignore_ascii_case("eneral")) =>
            {
                rest.nth(5);
                tokens.push(Token::Code('#'));
            }
            // The exponent of scientific notation.
            'E' | 'e' if rest.as_str().starts_with(['+', '-']) => {}
            _ => tokens.push(Token::Code(c)),
        }
    }
    tokens
}

/// From the text around a number's digits, and among them.
fn shown_unit(before: &str, among: &[String], after: &str) -> ShownUnit {
    let is_padding = |c: char| !(c.is_alphabetic() || "'\"′″".contains(c));
    let word = |text: &str| text.to_lowercase().replace("(s)", "").trim_matches(is_padding).into();
    let (before, after): (String, String) = (word(before), word(after));
    if among.iter().any(|text| text.contains(|c: char| c.is_alphabetic() || c == ':')) {
        return ShownUnit::Unknown;
    }
    let name = if after.is_empty() { before } else { after };
    if name.is_empty() {
        return ShownUnit::None;
    }
    let other = OTHER_UNIT_NAMES.iter().find(|(_, names)| names.split(' ').any(|it| it == name));
    Unit::named(&name).or(other.map(|&(unit, _)| unit)).map_or(ShownUnit::Unknown, ShownUnit::Known)
}
