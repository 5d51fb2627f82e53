//! Prints names, strings and numbers.

use std::fmt::{self, Display, Formatter, Write};

use crate::Type;

/// `items` with commas between them.
pub(super) fn commas<T: Display>(items: impl Iterator<Item = T> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        let mut items = items.clone().enumerate();
        items.try_for_each(|(index, item)| write!(f, "{}{item}", if index > 0 { ", " } else { "" }))
    })
}

/// `name` after `sigil`, in quotes unless it is a plain word.
pub(super) fn name(sigil: char, name: &str) -> impl Display {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.');
    fmt::from_fn(move |f| match !name.is_empty() && name.bytes().all(is_plain) {
        true => write!(f, "{sigil}{name}"),
        false => write!(f, "{sigil}{}", string(name)),
    })
}

pub(super) fn string(text: &str) -> impl Display {
    fmt::from_fn(move |f| write_units(f, text.encode_utf16()))
}

fn write_units(f: &mut Formatter<'_>, units: impl Iterator<Item = u16>) -> fmt::Result {
    f.write_char('"')?;
    for decoded in char::decode_utf16(units) {
        match decoded {
            Ok('\n') => f.write_str("\\n"),
            Ok('\t') => f.write_str("\\t"),
            Ok(mark @ ('"' | '\\')) => write!(f, "\\{mark}"),
            Ok(plain) if matches!(plain, ' '..='~') || plain.is_alphanumeric() => {
                f.write_char(plain)
            }
            Ok(other) => write!(f, "{}", other.escape_unicode()),
            Err(lone) => write!(f, "\\u{{{:x}}}", lone.unpaired_surrogate()),
        }?;
    }
    f.write_char('"')
}

/// The shortest text that reads back as `bits`.
pub(super) fn float(bits: u64) -> impl Display {
    fmt::from_fn(move |f| match f64::from_bits(bits) {
        number if number.is_nan() => write!(f, "nan({bits:#x})"),
        number => write!(f, "{number:?}"),
    })
}

/// Scalars of type `ty`: as a string where they can be text, and else between brackets.
pub(super) fn scalars(ty: Type, items: &[i64]) -> impl Display {
    fmt::from_fn(move |f| {
        if ty == Type::F64 {
            write!(f, "[{}]", commas(items.iter().map(|&bits| float(bits as u64))))
        } else if ty == Type::I16 && items.iter().all(|&item| u16::try_from(item).is_ok()) {
            write_units(f, items.iter().map(|&item| item as u16))
        } else if let Some(text) = (ty == Type::I8).then(|| readable(items)).flatten() {
            write!(f, "{}", string(&text))
        } else {
            write!(f, "[{}]", commas(items.iter()))
        }
    })
}

/// The text that the bytes `items` encode, unless it is mostly control characters.
fn readable(items: &[i64]) -> Option<String> {
    let bytes = items.iter().map(|&item| u8::try_from(item).ok()).collect::<Option<_>>()?;
    let text = String::from_utf8(bytes).ok()?;
    (2 * text.matches(char::is_control).count() < text.len()).then_some(text)
}
