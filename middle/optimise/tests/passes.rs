//! Each file in `passes/` holds a module and, after a line `; expected`, what a stage makes of it.
//!
//! The first line names the stage: `; after: tidy` for the function of that name, `; after: prune`,
//! or else a stage of `optimise` at `O2`. Names that start with `inner` are not kept for code
//! outside. `UPDATE_EXPECTED=1` rewrites the files.

use std::fs;
use std::path::Path;

use uncol_ir::text::parse_verified;
use uncol_ir::verify;
use uncol_optimise::{OptLevel, optimise, prune, tidy};

const DIVIDER: &str = "\n; expected\n";

fn outcome(input: &str) -> String {
    let wanted = input.lines().next().and_then(|line| line.strip_prefix("; after: ")).unwrap();
    let mut module = parse_verified(input).unwrap_or_else(|error| panic!("{error} in\n{input}"));
    let functions = module.functions.values().map(|function| function.name.clone());
    let names: Vec<String> =
        functions.chain(module.globals.values().map(|it| it.name.clone())).collect();
    let keep: Vec<&str> =
        names.iter().map(String::as_str).filter(|name| !name.starts_with("inner")).collect();
    match wanted {
        "tidy" => module.functions.values_mut().filter_map(|it| it.body.as_mut()).for_each(tidy),
        "prune" => prune(&mut module, &keep),
        _ => {
            let mut seen = None;
            optimise(&mut module, OptLevel::O2, &keep, &mut |stage, module| {
                seen = seen.take().or_else(|| (stage == wanted).then(|| module.clone()));
            });
            module = seen.unwrap_or_else(|| panic!("there is no stage `{wanted}`"));
        }
    }
    verify(&module).unwrap_or_else(|error| panic!("{error} in\n{module}"));
    module.to_string()
}

#[test]
fn each_file_gives_what_it_expects() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes");
    let mut count = 0;
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let text = fs::read_to_string(&path).unwrap();
        let (input, expected) = text.split_once(DIVIDER).unwrap_or((&text, ""));
        let found = outcome(input);
        if std::env::var_os("UPDATE_EXPECTED").is_some() {
            fs::write(&path, [input, DIVIDER, &found].concat()).unwrap();
        } else {
            assert!(found == expected, "{} gave\n{found}", path.display());
        }
        count += 1;
    }
    assert!(count > 0);
}
