//! Days of the week as people write them: `Mon-Fri`, `Mon, Wed`, `weekdays`, `daily`.

use crate::table::words::{DAY_NAMES, DAY_SETS, is_among};

/// From Monday.
pub type Days = [bool; 7];

/// `monday` is the number of that day, if numbers may be read.
pub fn parse(text: &str, monday: Option<u8>) -> Result<Days, String> {
    let text = crate::value::ascii(text).to_lowercase();
    if let Some((_, days)) =
        DAY_SETS.iter().find(|(names, _)| is_among(names, &text.replace(' ', "")))
    {
        return Ok(std::array::from_fn(|day| days.contains(&day)));
    }
    let ranges = [" to ", " through ", " thru ", "..", " - ", " -", "- "];
    let text = ranges.iter().fold(text, |text, range| text.replace(range, "-"));
    let mut days = [false; 7];
    let items = text.split([',', ';', '|', '/', ' ', '&', '+', '[', ']', '\'', '"']);
    for item in items.filter(|item| !item.is_empty() && *item != "and") {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        let (first, last) = (day(first, monday)?, day(last, monday)?);
        (first..=if last < first { last + 7 } else { last }).for_each(|day| days[day % 7] = true);
    }
    if days.contains(&true) { Ok(days) } else { Err(NO_DAYS.into()) }
}

const NO_DAYS: &str = "names no days; write such as Mon-Fri, \"Mon, Wed\", weekdays or daily";

fn day(word: &str, monday: Option<u8>) -> Result<usize, String> {
    if let Ok(number @ 0..=7) = word.parse::<u8>() {
        let cause = "does not show which number is Monday; write names, such as Mon-Fri, or put \
                     (1=Mon) in the header";
        return monday.map(|monday| usize::from((number + 7 - monday) % 7)).ok_or(cause.into());
    }
    let word = word.trim_end_matches('.');
    let is_it = |names: &&str| {
        let name = names.split(' ').next().unwrap_or_default();
        is_among(names, word) || (word.len() > 1 && name.starts_with(word))
    };
    DAY_NAMES.iter().position(is_it).ok_or(NO_DAYS.into())
}

/// From a header such as `day (0=Mon)` or `ISO weekday`, or from the numbers themselves.
pub fn monday<'a>(title: &str, cells: impl Iterator<Item = &'a str>) -> Option<u8> {
    let key = crate::table::heading::key(title);
    let said = [("0mon", 0), ("mon0", 0), ("monday0", 0), ("1mon", 1), ("mon1", 1), ("monday1", 1)];
    let others = [
        ("0sun", 1),
        ("sun0", 1),
        ("sunday0", 1),
        ("1sun", 2),
        ("sun1", 2),
        ("sunday1", 2),
        ("iso", 1),
    ];
    let headed = said.into_iter().chain(others).find(|(part, _)| key.contains(part));
    let mut numbers = [false; 8];
    for cell in cells {
        let digits = |text: &str| text.trim().parse::<usize>().ok().filter(|&it| it < 8);
        for item in cell.split([',', ';', '|']) {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            digits(first)
                .zip(digits(last))
                .into_iter()
                .flat_map(|(a, b)| a..=b)
                .for_each(|it| numbers[it] = true);
        }
    }
    // Five working days are Monday to Friday.
    let is_week = |from: usize| numbers == std::array::from_fn(|it| (from..from + 5).contains(&it));
    headed.map(|(_, monday)| monday).or((0..2).find(|&from| is_week(from.into())))
}
