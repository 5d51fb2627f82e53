//! The text form reads back what it prints.

use uncol_ir::text::parse_verified;

/// These files hold version 1 as it is printed, with every instruction. Never change a line.
#[test]
fn stored_files_print_as_they_are() {
    for text in [include_str!("text/high.uir"), include_str!("text/lowering.uir")] {
        assert_eq!(parse_verified(text).unwrap().to_string(), text);
    }
}

#[test]
fn the_example_in_the_manual_is_valid() {
    let manual = include_str!("../../../docs/ir-text.md");
    let example = manual.split("```").find_map(|part| part.strip_prefix("uir")).unwrap();
    assert_eq!(parse_verified(example).unwrap().functions.len(), 4);
}
