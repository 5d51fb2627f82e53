//! The prompt, from a pipe. A transcript has input after `LANGUAGE> ` or `...> `, and else output.

use std::path::Path;

use crate::support::{ROOT, Scratch};

/// Feeds the input of `transcript` to a prompt, which must give its output. Blank lines do not count.
pub fn replay(transcript: &str, scratch: &Scratch) {
    let language = transcript.split_once('>').unwrap().0;
    let (mut input, mut expected) = (String::new(), Vec::new());
    for line in transcript.lines().filter(|line| !line.trim().is_empty()) {
        match line.split_once("> ").filter(|(prompt, _)| [language, "..."].contains(&prompt.trim()))
        {
            Some((_, typed)) => input += &format!("{typed}\n"),
            None => expected.push(line.trim_end()),
        }
    }
    scratch.write("typed", input);
    let said = scratch
        .says(&format!("uncol repl --language {language} --seed 1 --heap 4M --stack 64K < typed"));
    let found: Vec<&str> =
        said.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect();
    assert!(found == expected, "{transcript}\ngave\n{said}");
}

macro_rules! transcripts {
    ($($name:ident),*) => {
        $(#[test]
        fn $name() {
            let scratch = Scratch::with(&[("squares.tri", SQUARES)]);
            replay(include_str!(concat!("transcripts/", stringify!($name), ".txt")), &scratch);
        })*

        #[test]
        fn every_transcript_is_replayed() {
            let files = Path::new(ROOT).join("tests/interactive/transcripts").read_dir().unwrap();
            assert_eq!(files.count(), [$(stringify!($name)),*].len());
        }
    };
}

const SQUARES: &str = "(+ Proc Square(n: Int) -> (Int) return n * n end Square
   Var last: Int
   last := Square(3)
   write(\"loaded\")
+)";

transcripts!(trine_definitions, trine_errors, trine_values, miniml, poly, sasl, sub, ob, boa, comm);

#[test]
fn a_name_has_ir_and_code() {
    let scratch = Scratch::new();
    for (language, definition) in [
        ("trine", "Proc triple[v: Vector](n: Int) -> (Int) return 3 * n end triple"),
        ("miniml", "let triple = fun f (n : int) : int is 3 * n"),
        ("sasl", "def triple n = 3 * n ?"),
    ] {
        let script = format!("printf '%s\\n' '{definition}' ':ir triple' ':code triple'");
        let said = scratch.says(&format!("{script} | uncol repl --language {language}"));
        let (ir, code) = said.split_once("function triple").expect(&said);
        assert!(
            ir.contains("function @triple") && ir.contains("mul") && code.contains("mul.i"),
            "{said}"
        );
    }
}

#[test]
fn more_phrases_than_a_program_may_have_files_keep_their_lines() {
    let scratch = Scratch::with(&[("typed", &("Type T = Int\n".repeat(520) + "1 / 0"))]);
    assert_eq!(scratch.says("uncol repl < typed"), "<prompt>:521: division by zero\n");
}

#[test]
fn the_picture_is_saved_after_each_phrase() {
    let typed =
        "@\"graphics.tri\"\nsetcolor(\"red\")\nmoveto(9, 9)\nsystem(\"grep -c '#ff0000' p.svg\")\n";
    assert_eq!(
        Scratch::with(&[("typed", typed)]).says("uncol repl --picture p.svg < typed"),
        "1\n"
    );
}
