//! The collector's stress mode shows a missing root, and is absent unless it is asked for.

use crate::{folder, on_targets};

/// Keeps only the address of a record's field over an allocation, and then prints that field.
const DROPPED_ROOT: &str = "uncol-ir 1
level high
entry @main
variable @kept: record(i32)
variable @address: word
function @rt.Print.Int(i32)
function @main() {
b0:
    %0: record(i32) = make_record 7
    store record(i32) @kept, %0
    %1: ref(i32) = field_ref[0] @kept
    %2: word = cast %1
    store word @address, %2
    %3: record(i32) = make_record 8
    store record(i32) @kept, null:record(i32)
    %4: record(i32) = make_record 9
    %5: word = load word @address
    %7: ref(i32) = cast %5
    %6: i32 = load i32 %7
    call @rt.Print.Int(%6)
    store record(i32) @kept, %3
    store record(i32) @kept, %4
    return
}
";

on_targets!(a_freed_object_is_poisoned_at_the_next_allocation);
fn a_freed_object_is_poisoned_at_the_next_allocation(target: &str) {
    let scratch = folder(&[("p.uir", DROPPED_ROOT)]);
    let run = |flag| scratch.command(&format!("run p.uir -O0 --target {target} {flag}"));
    run("").prints("7");
    let poison = i32::from_le_bytes([0xDB; 4]).to_string();
    run("--stress").prints(&poison);
    run("--stress=tapering").prints(&poison);
}

#[test]
fn the_mode_is_linked_only_on_request() {
    let scratch = folder(&[("p.uir", DROPPED_ROOT)]);
    let is_linked = |flag| {
        let low = scratch.command(&format!("build p.uir -O0 --emit low-ir -o - {flag}"));
        String::from_utf8(low.output).unwrap().contains("@rt.Stress.")
    };
    assert_eq!((is_linked(""), is_linked("--stress")), (false, true));
}

#[test]
fn compiled_files_are_too_late_for_it() {
    let scratch = folder(&[("p.miniml", "1")]);
    for (form, file) in [("exe", "p.ubc"), ("low-ir", "p.low.uir")] {
        scratch.command(&format!("build p.miniml --emit {form}")).prints("");
        scratch.command(&format!("run {file} --stress")).stops(2, &["compiled already"]);
    }
}
