//! The files under `editors/`, with real clients where those run without a screen.

use crate::support::{ROOT, Scratch};

const PROGRAM: &str = "(+ Var højde: Int\n   write(\"😀\", højde, bredde)\n+)\n";

#[test]
fn neovim_shows_errors_and_finds_its_way() {
    let scratch = Scratch::with(&[("p.tri", PROGRAM), ("q.poly", "1 + true")]);
    let (plugin, script) = (
        format!("{ROOT}/editors/neovim/uncol.lua"),
        format!("{ROOT}/tests/interactive/clients/neovim.lua"),
    );
    let said =
        scratch.says(&format!("nvim --headless -n -i NONE -u '{plugin}' p.tri -S '{script}'"));
    let expected = "error at bredde)\nhover Var højde: Int\ndefinition at højde: Int\nerrors after typing 0\npoly at true\n";
    assert_eq!(said, expected);
}

#[test]
fn the_extension_talks_to_the_server() {
    let said = Scratch::new().says(&format!("node '{ROOT}/tests/interactive/clients/vscode.js'"));
    assert_eq!(said, "`ø` is not defined\nspawn no-such-uncol ENOENT\n");
}

#[test]
fn every_editor_knows_every_language() {
    for (file, form) in [
        ("vscode/package.json", "\".?\""),
        ("neovim/uncol.lua", " ? = "),
        ("helix/languages.toml", "\"?\""),
    ] {
        let text = std::fs::read_to_string(format!("{ROOT}/editors/{file}")).unwrap();
        for (_, extension) in uncol::languages() {
            assert!(text.contains(&form.replace('?', extension)), "{extension} in {file}");
        }
    }
}
