//! A full disk, a read-only folder, an interrupt and other builds leave files whole, and no litter.

use std::thread;

use crate::support::Scratch;
use crate::{folder, on_targets};

/// Dumps 4 kB to `d/f`, as often as its input says.
const DUMPER: &str = "(+ Var x: Vector  Var n: Int  x := Vector(7 | 2000)  read [n]
    do n > 0 -> dump[x](\"d/f\")  n := n - 1 od +)";

fn dumper(target: &str) -> Scratch {
    let scratch = folder(&[("p.tri", DUMPER), ("d/f", "old")]);
    scratch.command(&format!("build p.tri -O0 --target {target} -o p")).prints("");
    scratch
}

#[track_caller]
fn assert_untouched(scratch: &Scratch) {
    assert_eq!((scratch.names("d"), scratch.read("d/f")), (vec!["f".into()], b"old".into()));
}

/// A limit on the size of files stands in for the disk's.
#[test]
fn a_full_disk_stops_a_build() {
    let scratch = dumper("bytecode");
    scratch.shell("ulimit -f 1; \"$0\" build p.tri -o d/f").stops(2, &["cannot write `d/f`"]);
    assert_untouched(&scratch);
    scratch.command("build p.tri -o /dev/full").stops(2, &["no space"]);
}

#[test]
fn a_full_disk_stops_a_dump_on_the_vm() {
    let scratch = dumper("bytecode");
    let outcome = scratch.shell("ulimit -f 1; echo 1 | \"$0\" run p");
    outcome.fails("", "p.tri:2: cannot write the file \"d/f\"");
    assert_untouched(&scratch);
}

on_targets!(a_read_only_folder_is_left_alone: bytecode, native);
fn a_read_only_folder_is_left_alone(target: &str) {
    let scratch = dumper(target);
    // The superuser must first give up the right to ignore permissions.
    let run = |arguments: &str| {
        scratch.shell(&format!(
            "[ $(id -u) = 0 ] && humbly='setpriv --bounding-set=-dac_override'
            chmod 555 d; echo 1 | $humbly \"$0\" {arguments}; status=$?; chmod 755 d; exit $status"
        ))
    };
    run("build p.tri -o d/f").stops(2, &["permission denied"]);
    run("run p").fails("", "p.tri:2: cannot write the file \"d/f\": permission is denied");
    assert_untouched(&scratch);
}

on_targets!(an_interrupt_leaves_a_whole_dump: bytecode, native);
fn an_interrupt_leaves_a_whole_dump(target: &str) {
    let scratch = dumper(target);
    let program = if target == "native" { "./p" } else { "\"$0\" run p" };
    scratch.write("often", "1000000000");
    for _ in 0..10 {
        let script = format!(
            "printf old > d/f; {program} < often &
            while [ $(wc -c < d/f) = 3 ]; do sleep 0.01; done; kill $!; wait $!"
        );
        assert_eq!(scratch.shell(&script).status, 128 + 15);
        assert_eq!((scratch.names("d"), scratch.read("d/f").len()), (vec!["f".into()], 4006));
    }
}

on_targets!(an_interrupted_link_leaves_no_scratch_folder: native);
fn an_interrupted_link_leaves_no_scratch_folder(target: &str) {
    let scratch = dumper("bytecode");
    scratch.write("tools/ld.lld-19", "#!/bin/sh\nkill $PPID\n");
    let script = format!(
        "chmod +x tools/*; TMPDIR=d PATH=tools:$PATH \"$0\" build p.tri --target {target} -o d/f; exit $?"
    );
    assert_eq!(scratch.shell(&script).status, 128 + 15);
    assert_untouched(&scratch);
}

on_targets!(parallel_builds_do_not_disturb_one_another: bytecode, native);
fn parallel_builds_do_not_disturb_one_another(target: &str) {
    let scratch = &folder(&[("a.tri", "write(1)"), ("b.tri", "write(2)")]);
    thread::scope(|scope| {
        for (source, output) in [("a", "a"), ("b", "b"), ("a", "both"), ("b", "both")] {
            let command = format!("build {source}.tri -O0 --target {target} -o {output}");
            scope.spawn(move || scratch.command(&command).prints(""));
        }
    });
    scratch.command("run a").prints("1");
    scratch.command("run b").prints("2");
    assert!([scratch.read("a"), scratch.read("b")].contains(&scratch.read("both")));
    assert_eq!(scratch.names(""), ["a", "a.tri", "b", "b.tri", "both"]);
}
