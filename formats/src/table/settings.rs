//! A list of `NAME=VALUE` in one cell, such as `unit=minute "column=job=Work order"`.

/// Parted by spaces. One that holds a space or a quote is written as text in JSON.
pub fn join(settings: &[String]) -> String {
    let spell = |setting: &String| {
        let is_plain = !setting.contains(|c: char| c.is_whitespace() || c.is_control() || c == '"');
        if is_plain { setting.clone() } else { serde_json::json!(setting).to_string() }
    };
    settings.iter().map(spell).collect::<Vec<_>>().join(" ")
}

pub fn split(cell: &str) -> Vec<String> {
    let (mut rest, mut settings) = (cell.trim_start(), Vec::new());
    while !rest.is_empty() {
        let mut texts = serde_json::Deserializer::from_str(rest).into_iter();
        let (setting, length) = match texts.next() {
            Some(Ok(text)) => (text, texts.byte_offset()),
            _ => {
                let word = rest.split(char::is_whitespace).next().unwrap_or(rest);
                (word.to_owned(), word.len())
            }
        };
        settings.push(setting);
        rest = rest[length..].trim_start();
    }
    settings
}
