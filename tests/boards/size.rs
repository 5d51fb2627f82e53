//! What `-Os` makes of small programs on the small board.

use crate::Scratch;

/// Each program under `tests/bench/size`, and the most flash that it may take.
const PROGRAMS: [(&str, u64); 3] = [("line", 1024), ("hanoi", 4096), ("lists", 8192)];
const MAX_STATIC_RAM: u64 = 512;

fn built(name: &str) -> Scratch {
    let paths = ["tri", "in"].map(|extension| format!("tests/bench/size/{name}.{extension}"));
    let scratch = Scratch::with(&paths.each_ref().map(|path| &**path));
    scratch.ok(&format!("uncol build {name}.tri --target rv32-hifive1 -Os"));
    scratch
}

fn flash_and_ram(scratch: &Scratch, name: &str) -> (u64, u64) {
    let table = scratch.ok(&format!("llvm-size-19 {name}.elf"));
    let sizes: Vec<u64> = table.split_whitespace().filter_map(|it| it.parse().ok()).collect();
    (sizes[0] + sizes[1], sizes[1] + sizes[2])
}

/// Asserts that the image of `name` ends as the program does on the VM, and gives its status.
#[track_caller]
fn agrees(scratch: &Scratch, name: &str, flags: &str, input: &[u8]) -> i32 {
    let [ours, expected] = [format!("{name}.elf {flags}"), format!("{name}.tri")]
        .map(|run| scratch.feed(&format!("uncol run {run}"), input));
    assert_eq!((ours.status, ours.output), (expected.status, expected.output));
    assert_eq!(ours.errors.lines().next(), expected.errors.lines().next());
    ours.status
}

#[test]
fn the_images_fit_their_limits_and_run() {
    for (name, limit) in PROGRAMS {
        let scratch = built(name);
        let (flash, ram) = flash_and_ram(&scratch, name);
        // An eighth is left for longer texts and names.
        assert!(flash <= limit - limit / 8 && ram <= MAX_STATIC_RAM, "{name}: {flash}, {ram}");
        for flags in ["", "--qemu"] {
            assert_eq!(agrees(&scratch, name, flags, &scratch.read(&format!("{name}.in"))), 0);
        }
    }
}

#[test]
fn processes_reals_and_input_together_keep_within_the_static_ram() {
    let scratch = Scratch::new();
    scratch.write(
        "p.tri",
        "System S
           Chan c: List(Real)
           Process Reader (+ Var l: List(Real) read[l] c ! l +) end Reader
           Process Writer (+ Var l: List(Real) c ? l write(l, rt(exp(l.(0)), 3, 0)) +) end Writer
         end S",
    );
    scratch.ok("uncol build p.tri --target rv32-hifive1 -Os");
    let (_, ram) = flash_and_ram(&scratch, "p");
    assert!(ram <= MAX_STATIC_RAM, "{ram}");
    assert_eq!(agrees(&scratch, "p", "", b"List(1.5,2e-7)"), 0);
}

#[test]
fn errors_are_reported_as_on_a_host() {
    let scratch = built("lists");
    let long = "é".repeat(50);
    for input in ["\n", "x", "1.5", "-1", "99999999999", "?-Int", "3e5", "\u{FEFF}β😀,", &long] {
        assert_eq!(agrees(&scratch, "lists", "", input.as_bytes()), 3, "{input}");
    }
    let errors = scratch.feed("uncol run lists.elf", b"\xE9\xED\xA0\x80\xC3\xA9 ").errors;
    assert_eq!(
        errors,
        "lists.tri:8: expected an Int in the input, but found \"éí\u{A0}\u{80}é\"\n"
    );
    let errors = scratch.feed("uncol run lists.elf", b"9000").errors;
    assert_eq!(errors, "lists.tri:11: out of memory\n");
    let errors = built("hanoi").feed("uncol run hanoi.elf", b"9000").errors;
    assert_eq!(errors, "hanoi.tri:3: stack overflow\n");
}

#[test]
fn the_inspector_counts_the_frames_that_shared_code_makes() {
    let report = built("hanoi").ok("uncol inspect hanoi.elf --json");
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let functions = report["functions"].as_array().unwrap();
    let function = functions.iter().find(|it| it["name"] == "Move").unwrap();
    assert!(function["instructions"].to_string().contains("__uncol_save_8"), "{function}");
    assert_eq!(function["frame"]["size"], 32, "{function}");
}
