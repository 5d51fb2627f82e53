//! Files as people save them give the same result as a clean one.

use crate::folder;
use crate::support::{ROOT, Scratch};

/// `text` in each encoding and with each kind of line end. Its letters are all in Latin-1.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let mut all: Vec<Vec<u8>> = vec![
        text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    all.extend([text.replace('\n', "\r\n"), text.replace('\n', "\r"), marked].map(Vec::from));
    all.extend([text, text.trim_end()].map(Vec::from));
    all
}

/// As [`savings`], and with other blanks and decomposed letters.
fn typings(text: &str) -> Vec<Vec<u8>> {
    let typed = [(" ", "\t"), (" ", "\u{a0}"), ("å", "a\u{30a}")];
    [savings(text), typed.map(|(plain, other)| text.replace(plain, other).into()).into()].concat()
}

#[test]
fn a_source_and_its_include_run_alike() {
    let main = "(+ @\"blåbær.tri\"\n write(|Blå|, Blå)\n write(1 / 0) +)\n";
    let part = "Proc Blå -> (Text)\n return \"rød\"\nend Blå\n";
    // The include is saved in another way than the file that names it.
    for (main, part) in typings(main).into_iter().zip(typings(part).into_iter().rev()) {
        let scratch = Scratch::new();
        scratch.write("p.tri", main);
        scratch.write("blåbær.tri", part);
        scratch.command("run p.tri -O0").fails("3rød", "p.tri:3: division by zero");
    }
}

#[test]
fn names_may_have_capitals_blanks_and_letters_in_either_form() {
    let scratch = folder(&[
        ("min mappe/Røde Ø.TRI", "(+ @\"å.tri\" Say +)"),
        ("min mappe/a\u{30a}.tri", "Proc Say write(7) end Say"),
    ]);
    scratch.uncol(&["build", "min mappe/Røde Ø.TRI", "-O0"]).prints("");
    scratch.uncol(&["run", "Røde Ø.ubc"]).prints("7");
}

#[test]
fn columns_count_characters() {
    for (file, source, place) in [
        ("p.tri", "(+ skip\n write(\"æø\", x) +)\n", "p.tri:2:14"),
        ("p.miniml", "1 ;;\n 2 + ø\n", "p.miniml:2:6"),
    ] {
        for saved in typings(source) {
            let scratch = Scratch::new();
            scratch.write(file, saved);
            scratch.command(&format!("check {file}")).stops(1, &[place]);
        }
    }
}

#[test]
fn ir_and_boards_are_decoded_too() {
    let scratch = folder(&[("p.tri", "write(\"blå\")")]);
    let ir = String::from_utf8(scratch.command("build p.tri --emit ir -o -").output).unwrap();
    let board = std::fs::read_to_string(format!("{ROOT}/rt/bare/boards/rv32-virt.toml")).unwrap();
    let spaced =
        |text: &str| [savings(text), vec![text.replace(" = ", "\u{a0}=\t").into()]].concat();
    for (ir, board) in spaced(&ir).into_iter().zip(spaced(&board)) {
        scratch.write("p.uir", ir);
        scratch.write("b.toml", board);
        scratch.command("run p.uir -O0 --target b.toml").prints("blå");
    }
}

#[test]
fn pasted_signs_are_named_with_what_to_type() {
    let scratch = folder(&[("p.tri", "write(“x”)"), ("p.miniml", "3 − 1")]);
    scratch.command("check p.tri").stops(1, &["curly quote", "type `\"`"]);
    scratch.command("check p.miniml").stops(1, &["minus sign", "type `-`"]);
    scratch.write("char.tri", "write('x’)");
    scratch.command("check char.tri").stops(1, &["curly apostrophe", "type `'`"]);
    scratch.write("p.uir", "uncol-ir 1\nlevel high\nfile “p”");
    scratch.command("check p.uir").stops(1, &["curly quote", "type `\"`"]);
    scratch.write("b.toml", "version = 1\nname = “b”");
    scratch.command("run p.tri --target b.toml").stops(2, &["curly quote", "type `\"`"]);
    scratch.write("windows.tri", b"write(3 \x96 1)");
    scratch.command("check windows.tri").stops(1, &["en dash", "type `-`"]);
}
