//! `uncol inspect`, as text and as JSON.

use serde_json::Value;
use uncol_bare::Board;
use uncol_rv32::image::Image;
use uncol_simulator::{Machine, Stop};

use crate::folder;
use crate::support::Scratch;

pub const PROGRAM: &str = "\
(+ Proc Grow[v: Vector](n: Int)
     v := v ++ Vector(n | n)
   end Grow
   Var v: Vector
   v := Vector(1)
   Grow[v](3)
   write(v, eol)
+)
";

const RECURSIVE: &str = "(+ Proc Up(n: Int) if n > 0 -> Down(n - 1) fi end Up
                            Proc Down(n: Int) Up(n) write(n) end Down
                            Up(9) +)";

impl Scratch {
    /// What a command that must succeed prints.
    #[track_caller]
    pub fn text(&self, line: &str) -> String {
        let outcome = self.command(line);
        assert_eq!((outcome.status, &*outcome.errors), (0, ""), "{line}");
        String::from_utf8(outcome.output).unwrap()
    }

    #[track_caller]
    fn facts(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.text(&format!("inspect --json {arguments}"))).unwrap()
    }
}

#[track_caller]
fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    list.as_array()
        .unwrap()
        .iter()
        .find(|item| item["name"] == name)
        .unwrap_or_else(|| panic!("no {name}"))
}

#[track_caller]
fn assert_shows(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} in\n{text}"));
}

#[test]
fn code_is_shown_with_its_source_lines_and_targets_by_name() {
    let scratch = folder(&[("p.tri", PROGRAM)]);
    for (target, call) in [("bytecode", ", Grow("), ("rv32-virt", "jal ra, Grow")] {
        let text = scratch.text(&format!("inspect p.tri -O0 --target {target} --function main"));
        let after_line =
            text.split_once("; p.tri:6: Grow[v](3)\n").unwrap_or_else(|| panic!("{text}")).1;
        assert_shows(after_line.split(';').next().unwrap(), &[call]);
        assert!(!text.contains("Function Grow") && !text.contains("Sections"), "{text}");
    }
}

#[test]
fn a_built_file_gives_the_facts_of_its_source() {
    let scratch = folder(&[("p.tri", PROGRAM)]);
    for (target, file) in [("bytecode", "p.ubc"), ("rv32-hifive1", "p.elf")] {
        scratch.command(&format!("build p.tri --target {target}")).prints("");
        let (of_source, of_file) =
            (scratch.facts(&format!("p.tri --target {target}")), scratch.facts(file));
        assert_eq!(of_file["size"], scratch.read(file).len());
        for key in ["size", "code_size", "memory", "stack"] {
            assert_eq!(of_source[key], of_file[key], "{key} on {target}");
        }
    }
    assert_shows(&scratch.text("inspect p.ubc"), &["; p.tri:7: write(v, eol)"]);
}

#[test]
fn an_image_runs_only_on_the_board_that_it_names() {
    let board =
        include_str!("../../rt/bare/boards/rv32-hifive1.toml").replace("rv32-hifive1", "mine");
    let scratch = folder(&[("p.tri", "write(1)"), ("mine.toml", &board)]);
    scratch.command("build p.tri --target mine.toml").prints("");
    scratch.command("run p.elf").prints("1");
    scratch.command("run p.elf --target mine.toml").prints("1");
    for other in ["rv32-virt", "bytecode"] {
        scratch.command(&format!("run p.elf --target {other}")).stops(2, &["made for mine", other]);
    }
}

#[test]
fn sizes_add_up_to_what_is_flashed() {
    let scratch = folder(&[("p.tri", PROGRAM)]);
    let facts = scratch.facts("p.tri --target rv32-hifive1");
    let number = |value: &Value| value.as_u64().unwrap();
    let (program, runtime) =
        (number(&facts["code_size"]["program"]), number(&facts["code_size"]["runtime"]));
    let text = number(&named(&facts["sections"], ".text")["size"]);
    assert!(
        program > 0 && runtime > program && (text - 32..=text).contains(&(program + runtime)),
        "{program} {runtime} {text}"
    );
    scratch.command("build p.tri --target rv32-hifive1 --emit bin").prints("");
    assert_eq!(facts["memory"]["flash"]["used"], scratch.read("p.bin").len());
    assert_eq!(facts["memory"]["ram"]["size"], 16 * 1024);
}

#[test]
fn an_object_shows_its_relocations() {
    let scratch = folder(&[("p.tri", PROGRAM)]);
    scratch.command("build p.tri -O0 -g --target rv32-virt --emit obj").prints("");
    let facts = scratch.facts("p.o");
    let calls_grow = |it: &Value| {
        it["symbol"] == "Grow" && it["section"] == ".text.main" && it["kind"] == "R_RISCV_CALL_PLT"
    };
    assert!(facts["relocations"].as_array().unwrap().iter().any(calls_grow));
    assert_shows(
        &scratch.text("inspect p.o --function main"),
        &["# Grow", "; p.tri:6: Grow[v](3)"],
    );
}

#[test]
fn frames_name_their_slots() {
    let facts = folder(&[("p.tri", PROGRAM)]).facts("p.tri -O0");
    let slots = &named(&facts["functions"], "main")["frame"]["slots"];
    let expected =
        serde_json::json!({"name": "v", "type": "ptr", "offset": 8, "size": 4, "scanned": true});
    assert_eq!(*named(slots, "v"), expected);
    assert_eq!(named(slots, "link")["scanned"], false);
}

#[test]
fn recursion_is_named_as_the_lack_of_a_bound() {
    let looping = "(fun turn (n : int) : int is if n < 1 then 0 else turn (n - 1)) 5";
    let scratch = folder(&[("r.tri", RECURSIVE), ("loop.miniml", looping)]);
    for target in ["bytecode", "rv32-virt"] {
        let stack = &scratch.facts(&format!("r.tri -O0 --target {target}"))["stack"];
        let mut cycle: Vec<_> = stack["cycle"]
            .as_array()
            .unwrap()
            .iter()
            .skip(1)
            .map(|it| it.as_str().unwrap())
            .collect();
        cycle.sort_unstable();
        assert_eq!((&stack["kind"], cycle), (&"unbounded".into(), vec!["Down", "Up"]));
        assert_eq!(
            scratch.facts(&format!("loop.miniml -O0 --target {target}"))["stack"]["kind"],
            "bounded"
        );
    }
}

/// The most bytes of stack that the image takes in the simulator.
fn measured_depth(image: Vec<u8>) -> u64 {
    let image = Image::from_elf(image).unwrap();
    let board = Board::of_image(&image).unwrap().unwrap();
    let mut machine = Machine::new(&image, &board).unwrap();
    let top = board.memory.ram.end();
    let mut deepest = 0;
    while machine.run(1) == Stop::Paused {
        if image.function_at(machine.pc()) != Some("_start") {
            deepest = deepest.max(top - u64::from(machine.stack_pointer()));
        }
    }
    deepest
}

#[test]
fn the_bound_holds_in_the_simulator() {
    // The innermost procedure's many variables make its call the deepest that the program has.
    let names: Vec<String> = (0..600).map(|number| format!("x{number}")).collect();
    let sets: String = names.iter().map(|name| format!("Set[{name}] ")).collect();
    let deep = format!(
        "(+ Proc Set[x: Int] x := 1 end Set
            Proc Inner (+ Var {}: Int {sets} +) end Inner
            Proc Outer Inner Inner end Outer
            Outer +)",
        names.join(", ")
    );
    let scratch =
        folder(&[("deep.tri", &deep), ("p.tri", PROGRAM), ("real.tri", "write(sin(1 % 3), eol)")]);
    for (name, level) in [("deep", 0), ("p", 0), ("p", 2), ("real", 2)] {
        scratch.command(&format!("build {name}.tri -O{level} --target rv32-hifive1")).prints("");
        let stack = &scratch.facts(&format!("{name}.elf"))["stack"];
        let (bound, measured) = (
            stack["bytes"].as_u64().unwrap(),
            measured_depth(scratch.read(&format!("{name}.elf"))),
        );
        assert!(0 < measured && measured <= bound, "{name}: {measured} bytes against {stack}");
        if name == "deep" {
            assert!(measured > 2400 && bound - measured <= 256, "{measured} bytes against {stack}");
            assert!(stack["chain"].as_array().unwrap().contains(&"Inner".into()), "{stack}");
        }
    }
}

#[test]
fn what_makes_no_executable_is_shown_as_an_object() {
    let board = include_str!("../../rt/bare/boards/rv32-hifive1.toml");
    let flash = board.lines().find(|line| line.starts_with("size")).unwrap();
    let small = board.replacen(flash, "size = 1024", 1);
    let calls_c = "(+ Proc Cube(x: Int) -> (Int) external \"cube\" end Cube write(Cube(3)) +)";
    let exports = "Proc Twice(x: Int) -> (Int) return 2 * x end Twice";
    let scratch = folder(&[
        ("p.tri", PROGRAM),
        ("small.toml", &small),
        ("c.tri", calls_c),
        ("lib.tri", exports),
    ]);
    assert_shows(
        &scratch.text("inspect p.tri --target small.toml"),
        &["ELF object", "of 1024 bytes", "Note:"],
    );
    assert_eq!(named(&scratch.facts("c.tri")["symbols"], "cube")["section"], "undefined");
    assert_shows(&scratch.text("inspect lib.tri --function Twice"), &["; lib.tri:1:"]);
}

#[test]
fn each_stage_prints_valid_ir() {
    let scratch = folder(&[("p.tri", PROGRAM)]);
    let stages = scratch.text("inspect p.tri --stage list");
    assert!(
        stages.starts_with("frontend\nlink\ncopies\n")
            && stages.contains("\ninline\n")
            && stages.ends_with("\nlow\n")
    );
    for stage in stages.lines() {
        let module =
            uncol_ir::text::parse(&scratch.text(&format!("inspect p.tri --stage {stage}")))
                .unwrap();
        uncol_ir::verify(&module).unwrap();
    }
    let grow =
        |stage: &str| scratch.text(&format!("inspect p.tri --stage {stage} --function Grow"));
    assert!(
        grow("link").starts_with("function @Grow(")
            && grow("link").contains("concat")
            && grow("copies").contains("append")
    );
    scratch
        .command("inspect p.tri -O0 --stage inline")
        .stops(2, &["no stage `inline`", "frontend, link"]);
}

#[test]
fn other_compilers_files_can_be_inspected() {
    let scratch = folder(&[("f.c", "int g(int); int twice(int x) { return g(x) + g(x); }")]);
    assert_eq!(scratch.run("gcc", &["-O1", "-c", "f.c"], b"").status, 0);
    let facts = scratch.facts("f.o");
    assert_eq!(named(&facts["symbols"], "g")["section"], "undefined");
    let twice = named(&facts["functions"], "twice");
    let bytes: usize = twice["instructions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["bytes"].as_str().unwrap().len() / 2)
        .sum();
    assert_eq!(twice["size"], bytes);
    assert_shows(
        &scratch.text("inspect /bin/ls"),
        &["ELF executable", ".text", "Relocations", "ret"],
    );
}

#[cfg(feature = "llvm")]
#[test]
fn native_code_is_disassembled_through_llvm() {
    let scratch = folder(&[("p.tri", PROGRAM)]);
    let text = scratch.text("inspect p.tri -O0 --target native --function Grow");
    let size = &scratch.facts("p.tri --target aarch64-linux-gnu")["code_size"];
    assert!(size["program"].as_u64().unwrap() < 4000, "the C library is not the program's: {size}");
    assert_shows(&text, &["Function Grow", "; p.tri:2: v := v ++ Vector(n | n)", "ret"]);
}

#[test]
fn bad_files_and_names_get_a_clear_message() {
    let scratch = folder(&[("p.tri", PROGRAM), ("notes.txt", "hello"), ("empty.o", "")]);
    scratch.command("inspect notes.txt").stops(1, &["notes.txt", "neither bytecode nor ELF"]);
    scratch.command("inspect empty.o").stops(1, &["empty.o", "neither bytecode nor ELF"]);
    scratch
        .command("inspect p.tri -O0 --function Grov")
        .stops(2, &["no function `Grov`", "`Grow`"]);
    for (target, file) in [("bytecode", "p.ubc"), ("rv32-virt", "p.elf")] {
        scratch.command(&format!("build p.tri --target {target}")).prints("");
        let whole = scratch.read(file);
        for length in [20, whole.len() / 2, whole.len() - 1] {
            scratch.write(format!("cut-{file}"), &whole[..length]);
            scratch.command(&format!("inspect cut-{file}")).stops(1, &[&format!("cut-{file}")]);
        }
    }
    scratch.command("inspect p.ubc --stage list").stops(2, &["compiled already"]);
}

#[test]
fn no_damage_to_an_elf_file_makes_the_reader_panic() {
    let scratch = folder(&[("p.tri", "write(1)")]);
    let mut state = 1_u64;
    let mut below = |limit: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    for form in ["exe", "obj"] {
        scratch
            .command(&format!("build p.tri -g --target rv32-virt --emit {form} -o whole"))
            .prints("");
        let whole = scratch.read("whole");
        let mut refused = 0;
        for _ in 0..300 {
            let mut file = whole.clone();
            for _ in 0..=below(40) {
                file[below(whole.len())] = [0, 0xFF, below(256) as u8][below(3)];
            }
            match uncol_inspect::of_elf(&file, None, None, &|| Err(String::new())) {
                Ok(report) => {
                    drop(report.display(uncol_inspect::Selection::Everything).to_string())
                }
                Err(_) => refused += 1,
            }
        }
        assert!((1..300).contains(&refused), "{refused} of 300 were refused");
    }
}

#[test]
fn each_form_of_the_report_tells_what_went_to_the_heap() {
    let scratch = folder(&[("p.hof", "df above = fn limit. fn n. n gr limit. <above 5, 0>")]);
    scratch.command("inspect p.hof --html p.html");
    let [text, json] =
        ["", "--json"].map(|it| scratch.command(&format!("inspect p.hof {it}")).output);
    for report in [text, json, scratch.read("p.html")] {
        let report = String::from_utf8(report).unwrap();
        assert!(
            report.contains("it can escape through a partial application of `above`"),
            "{report}"
        );
    }
}
