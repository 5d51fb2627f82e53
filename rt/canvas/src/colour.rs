//! Colours, and their names.

use std::collections::HashMap;
use std::fmt;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    fn from_digits(digits: &str) -> Option<Self> {
        let is_whole = digits.len() == 6 && digits.bytes().all(|it| it.is_ascii_hexdigit());
        let [_, rgb @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
        is_whole.then_some(Self(rgb))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// The names of X, with the plainest name of each colour first.
fn named() -> impl DoubleEndedIterator<Item = (&'static str, Colour)> {
    let lines = include_str!("../data/colours.txt").lines().filter(|line| !line.starts_with('!'));
    let entries = lines.flat_map(|line| line.split(' ')).filter_map(|entry| entry.split_once('='));
    entries.filter_map(|(name, digits)| Some((name, Colour::from_digits(digits)?)))
}

static BY_NAME: LazyLock<HashMap<&str, Colour>> = LazyLock::new(|| named().collect());
static BY_COLOUR: LazyLock<HashMap<Colour, &str>> =
    LazyLock::new(|| named().rev().map(|(name, colour)| (colour, name)).collect());

/// The names by which a program has asked for colours, so that it gets the same ones back.
#[derive(Default)]
pub struct Palette(HashMap<Colour, String>);

impl Palette {
    /// The colour called `name`, in which letter case and blanks do not count.
    pub fn choose(&mut self, name: &str) -> Result<Colour, String> {
        let plain = name.to_lowercase().replace(' ', "").replace("grey", "gray");
        let colour = match plain.strip_prefix('#') {
            Some(digits) => Colour::from_digits(digits),
            None => BY_NAME.get(&*plain).copied(),
        };
        let colour = colour.ok_or_else(|| unknown(name, &plain))?;
        self.0.insert(colour, name.to_owned());
        Ok(colour)
    }

    pub fn name_of(&self, colour: Colour) -> String {
        let standard = || BY_COLOUR.get(&colour).map(|&name| name.to_owned());
        self.0.get(&colour).cloned().or_else(standard).unwrap_or_else(|| colour.to_string())
    }
}

fn unknown(name: &str, plain: &str) -> String {
    let near = named().map(|(known, _)| (strsim::osa_distance(plain, known), known));
    let advice = match near.min_by_key(|&(distance, _)| distance) {
        Some((..=2, meant)) if plain.len() > 3 => format!("did you mean \"{meant}\"?"),
        _ => "use a name of X such as \"dark green\", or digits such as \"#ff8000\"".to_owned(),
    };
    format!("there is no colour {name:?}; {advice}")
}
