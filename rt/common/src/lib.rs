//! The runtime that all targets share, written in TRINE, and the library that programs include.

/// The files of the bundled library, each with the name by which a program includes it.
pub const BUNDLED: &[(&str, &str)] = &[
    ("catalog.tri", include_str!("../library/catalog.tri")),
    ("sequence.tri", include_str!("../library/sequence.tri")),
    ("set.tri", include_str!("../library/set.tri")),
];

/// The text of the bundled file called `name`.
pub fn bundled(name: &str) -> Option<&'static str> {
    BUNDLED.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}
