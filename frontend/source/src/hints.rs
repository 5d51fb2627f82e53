//! Guesses at what the author meant: misspelt names, and signs pasted from a typeset page.

use crate::{Diagnostic, Span};

/// The name in `known` that `name` is most likely a slip for. Of equally close names it takes the
/// first in the alphabet, so the order of `known` does not matter.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Comparing two names takes the product of their lengths.
    const LONGEST: usize = 80;
    if name.len() > LONGEST {
        return None;
    }
    let lower = name.to_lowercase();
    let allowed = name.chars().count() / 3;
    (known.into_iter())
        .filter(|&other| other != name && other.len().abs_diff(name.len()) <= 2 * allowed)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}

/// The error for a `character` at `span` that starts no token.
pub fn stray_character(span: Span, character: char) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    if let Some((name, plain)) = typeset(character) {
        let message = format!("the {name} `{character}` ({code}) cannot be used here");
        return Diagnostic::error(span, message)
            .label("as pasted from a typeset page")
            .note(format!("type `{plain}` in its place"));
    }
    let is_visible = character.is_ascii_graphic() || character.escape_debug().len() == 1;
    let shown = if is_visible && character != '`' { format!("`{character}`") } else { code };
    Diagnostic::error(span, format!("unexpected character {shown}"))
        .label("this is no part of the language")
        .note("remove it, or put it in a comment")
}

/// What to type for the first sign in `text` that comes from a typeset page.
pub fn retyping(text: &str) -> Option<String> {
    text.chars().find_map(|character| {
        let (name, plain) = typeset(character)?;
        Some(format!("type `{plain}` in place of the {name} `{character}`"))
    })
}

/// The name of a typographer's sign, and what a keyboard has for it.
fn typeset(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '“' | '”' | '„' | '‟' => ("curly quote", "\""),
        '″' => ("double prime", "\""),
        '‘' | '’' | '‚' | '‛' => ("curly apostrophe", "'"),
        '′' => ("prime", "'"),
        '´' => ("accent", "'"),
        '‐' | '‑' => ("hyphen", "-"),
        '‒' | '–' => ("en dash", "-"),
        '—' | '―' => ("em dash", "-"),
        '−' => ("minus sign", "-"),
        '×' | '∗' | '·' | '⋅' => ("multiplication sign", "*"),
        '÷' | '∕' | '⁄' => ("division sign", "/"),
        '…' => ("ellipsis", ".."),
        '∣' | '│' | '¦' => ("bar", "|"),
        '≔' => ("assignment sign", ":="),
        '→' => ("arrow", "->"),
        '⇒' => ("double arrow", "=>"),
        'ﬀ' => ("ligature", "ff"),
        'ﬁ' => ("ligature", "fi"),
        'ﬂ' => ("ligature", "fl"),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn only_near_names_are_suggested() {
        let known = ["count", "total", "i", "N"];
        assert_eq!(closest("cuont", known), Some("count"));
        assert_eq!(closest("n", known), Some("N"));
        assert_eq!(closest("j", known), None);
        assert_eq!(closest("width", known), None);
    }
}
