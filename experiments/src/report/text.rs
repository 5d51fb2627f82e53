//! Numbers and texts as the report shows them.

/// `text`, safe within an element or a quoted attribute of HTML or SVG.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\n' | '\t' => safe.push(character),
            // XML has no way to write these.
            _ if character.is_control() => safe.push(char::REPLACEMENT_CHARACTER),
            _ => safe.push(character),
        }
    }
    safe
}

/// A whole number with its thousands apart: `12,345`.
pub fn count(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}

/// About three significant digits: `0.0123`, `1.23`, `12.3`, `1,234`.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size if size >= 99.95 => {
            format!("{}{}", if value < 0.0 { "-" } else { "" }, count(size.round() as u64))
        }
        size => format!("{value:.*}", (2.0 - size.log10().floor()).min(6.0) as usize),
    }
}

/// A ratio: `1.23×`.
pub fn times(ratio: f64) -> String {
    format!("{}×", number(ratio))
}

/// A fraction as a percentage: `12.3%`.
pub fn percent(fraction: f64) -> String {
    format!("{:.1}%", fraction * 100.0)
}

/// A list in prose: `a, b and c`.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match &items[..] {
        [] => "none".to_owned(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits() {
        let shown = [0.0, 0.01234, 1.234, 12.34, 99.96, -1234.5].map(number);
        assert_eq!(shown, ["0", "0.0123", "1.23", "12.3", "100", "-1,235"]);
        assert_eq!(count(1_002_003), "1,002,003");
    }
}
