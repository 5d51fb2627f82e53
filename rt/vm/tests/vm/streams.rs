//! The standard streams, files and commands.

use std::fs;
use std::path::Path;

use uncol_ir::Primitive;
use uncol_vm::Settings;

use crate::harness::{Run, build, run, run_with};

/// `pump` copies one stream to another, three bytes at a time.
const PUMP: &str = "
function @pump(%from: i32, %to: i32) {
    %buffer: i32 = call @rt.Sys.HeapStart()
    jump more
more:
    %count: i32 = call @rt.Sys.Read(%from, %buffer, 3)
    %has_some: i32 = sgt %count, 0
    branch %has_some, write, done
write:
    %status: i32 = call @rt.Sys.Write(%to, %buffer, %count)
    jump more
done:
    return
}
";

/// Runs `statements` on the input `new`, with `%text` the address of `text`.
fn run_on(text: &str, statements: &str) -> Run {
    let program = build(&format!(
        "{PUMP}constant @text {{\n i8 {text:?}\n zeros 1\n }}
        function @main() {{
            %text: i32 = cast @text
            {statements}
            return
        }}"
    ));
    run_with(&program, &Settings::default(), b"new")
}

/// Writes the input to `path`, opened in `mode`, and shows what closing gives.
fn write_file(path: &Path, mode: i32) -> Vec<i32> {
    let statements = format!(
        "%file: i32 = call @rt.Sys.Open(%text, {mode})
        call @pump(0, %file)
        %status: i32 = call @rt.Sys.Close(%file)
        call @show(%status)"
    );
    run_on(path.to_str().unwrap(), &statements).shown(0)
}

#[test]
fn input_reaches_the_output() {
    let program = build(&format!("{PUMP}function @main() {{\n call @pump(0, 1)\n return\n }}"));
    assert_eq!(run_with(&program, &Settings::default(), b"a\0b\xFF\r\n.").output, b"a\0b\xFF\r\n.");
}

#[test]
fn files_are_made_replaced_appended_to_and_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("blå bog.txt");
    for mode in [1, 1, 2] {
        assert_eq!(write_file(&path, mode), [0]);
    }
    let read = "%file: i32 = call @rt.Sys.Open(%text, 0)\n call @pump(%file, 1)";
    assert_eq!(run_on(path.to_str().unwrap(), read).output, b"newnew");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_replacement_that_is_never_closed_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    fs::write(&path, "old").unwrap();
    let statements = "%file: i32 = call @rt.Sys.Open(%text, 1)
        call @pump(0, %file)
        call @show(%file)";
    assert_eq!(run_on(path.to_str().unwrap(), statements).shown(0), [3]);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_replacement_keeps_links_and_rights() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    assert_eq!(write_file(&link, 1), [0]);
    assert!(link.is_symlink());
    assert_eq!(fs::read(&file).unwrap(), b"new");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn opening_says_why_it_failed() {
    let folder = tempfile::tempdir().unwrap();
    let missing = folder.path().join("no/file");
    for mode in 0..3 {
        let open = format!("%file: i32 = call @rt.Sys.Open(%text, {mode})\n call @show(%file)");
        let code = |path: &Path| run_on(path.to_str().unwrap(), &open).shown(0)[0];
        assert_eq!(code(&missing), Primitive::NOT_FOUND);
        assert_eq!(code(Path::new("")), Primitive::NOT_FOUND);
        assert_eq!(code(folder.path()), Primitive::IS_FOLDER);
    }
}

#[cfg(unix)]
#[test]
fn a_command_gives_its_output() {
    let statements = "%pipe: i32 = call @rt.Sys.Command(%text)
        call @pump(%pipe, 1)
        %status: i32 = call @rt.Sys.Close(%pipe)
        call @rt.Sys.Exit(%status)";
    let run = run_on("echo one; echo two; exit 9", statements);
    assert_eq!((run.ending.unwrap(), run.output.as_slice()), (0, &b"one\ntwo\n"[..]));
}

#[test]
fn a_stream_that_is_not_open_fails() {
    let run = run("
        function @main() {
            %read: i32 = call @rt.Sys.Read(1, 64, 1)
            call @show(%read)
            %written: i32 = call @rt.Sys.Write(3, 64, 1)
            call @show(%written)
            %closed: i32 = call @rt.Sys.Close(-1)
            call @show(%closed)
            return
        }");
    assert_eq!(run.shown(0), [Primitive::FAILED; 3]);
}
