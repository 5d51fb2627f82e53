//! How an executable replaces a file.

use crate::{Built, errors};

/// Dumps 2,000 sevens to the file that its input names.
fn dumper() -> Built {
    Built::new("(+ Var name: Text Var x: Vector x := Vector(7 | 2000) read[name] dump[x](name) +)")
}

#[test]
fn permissions_are_kept_or_follow_the_mask() {
    let script = "echo old > kept; chmod 604 kept; umask 027
        echo kept | ./program; echo new | ./program; stat -c '%a %s' kept new";
    assert_eq!(dumper().printed(script), "604 4006\n640 4006\n");
}

#[test]
fn links_are_followed_even_to_nothing() {
    let script = "mkdir d; ln -s d/second first; ln -s ../third d/second; ln -s \"$PWD/end\" third
        echo first | ./program; stat -c %F first d/second third end; head -c 8 end";
    let wanted = format!("{}regular file\nList(7,7", "symbolic link\n".repeat(3));
    assert_eq!(dumper().printed(script), wanted);
}

#[test]
fn a_pipe_is_written_to() {
    let script = "mkfifo pipe; echo pipe | ./program & wc -c < pipe; wait; stat -c %F pipe";
    assert_eq!(dumper().printed(script), "4006\nfifo\n");
}

#[test]
fn a_failure_leaves_the_old_file_and_no_litter() {
    let built = dumper();
    let output = built.shell("mkdir d; echo old > d/f; ulimit -f 1; echo d/f | ./program");
    assert_eq!(output.status.code(), Some(3));
    assert!(errors(&output).contains("d/f"), "{}", errors(&output));
    assert_eq!(built.printed("ls -A d; cat d/f"), "f\nold\n");

    built.printed("ln -s loop loop");
    for name in ["d", "missing/f", "loop"] {
        let output = built.shell(&format!("echo {name} | ./program"));
        assert_eq!(output.status.code(), Some(3), "{name}");
    }
}
