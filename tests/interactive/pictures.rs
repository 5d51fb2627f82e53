//! Programs that draw, on each way to the canvas.

use crate::support::{ROOT, Scratch, UNCOL};

/// Uses each procedure of the library.
const ALL: &str = r#"(+ @"graphics.tri"
   Var x, y, a, w, b: Int
   Var c: Text
   fill(0, 0, 50, 50)  clear
   setcolor("Dark Green")  setwidth(3)  jumpto(10, 20)  turnto(60)  turn(-60)  move(30)  jump(-50)
   status[x, y, a, c, w]
   write(Prod(x, y, a, c, w), " ", readpixel(20, 21), " ", readpixel(20, 22), eol)
   turn(45)  move(1)  move(1)  move(1)  position[x, y]
   windowsize[a, w]
   write(Vector(x, y, a, w), eol)
   arc(100, 50, 20, 0, 90)  arcfill(100, 50, 10, 0, 360)  moveto(random(0, 200), random(0, 100))
   setfamily("courier")  setstyle("bold-italic")  setsize(20)  print("blå <å>")
   setstyle("normal")  printlength[w]("12345")
   dumpgraphics("dump.png")  gifsize[x, y]("dump.png")  clear  loadgraphics("dump.png")  showgif("dump.png")
   write(Vector(w, x, y), " ", readpixel(100, 50), eol)
   clearmouse  mouse[x, y, b]  write(Vector(x, y, b))  mouse[x, y, b]  write(Vector(x, y, b), eol)
   setcolor("gren")
+)"#;

const OUTPUT: &str = "Prod(-10,20,0,\"Dark Green\",3) Dark Green white
List(-8,22,200,100)
List(60,200,100) Dark Green
List(3,4,1)List(5,6,2)
";

/// The picture of [`ALL`], which ends in an error.
fn picture_by(scratch: &Scratch, command: &str, file: &str) -> Vec<u8> {
    let ended = scratch.shell(&format!("printf '3 4\\nhere\\n5, 6, 2\\n' | {command}"));
    assert_eq!(
        (ended.status, &*String::from_utf8_lossy(&ended.output)),
        (3, OUTPUT),
        "{}",
        ended.errors
    );
    let error = "all.tri:17: there is no colour \"gren\"; did you mean \"green\"?";
    assert!(
        ended.errors.contains(error) && ended.errors.contains("\"here\" is not"),
        "{}",
        ended.errors
    );
    let picture = scratch.read(file);
    std::fs::remove_file(scratch.path(file)).unwrap();
    picture
}

const RUN: &str = "uncol run all.tri --seed 5 --picture-size 200x100";

#[test]
fn the_picture_is_saved_after_an_error_too() {
    let scratch = Scratch::with(&[("all.tri", ALL)]);
    assert!(picture_by(&scratch, RUN, "all.png").starts_with(b"\x89PNG"));
    assert!(
        picture_by(&scratch, &format!("{RUN} -O0 --picture p.SVG"), "p.SVG").starts_with(b"<svg")
    );
}

#[test]
#[cfg_attr(not(feature = "llvm"), ignore = "needs the feature llvm")]
fn one_seed_gives_one_picture_everywhere() {
    let scratch = Scratch::with(&[("all.tri", ALL)]);
    let expected = picture_by(&scratch, RUN, "all.png");
    for target in ["native", "s390x-linux-gnu"] {
        assert!(picture_by(&scratch, &format!("{RUN} --target {target}"), "all.png") == expected);
    }
    assert!(
        scratch.says("uncol build all.tri --target native").contains("needs `uncol` on the PATH")
    );
    let alone = "UNCOL_SEED=5 UNCOL_PICTURE_SIZE=200x100 ./all";
    assert!(picture_by(&scratch, alone, "picture.png") == expected);
    assert!(picture_by(&scratch, &format!("UNCOL_PICTURE=own.png {alone}"), "own.png") == expected);

    let ended = scratch.shell("PATH=/nowhere ./all");
    let error = "all.tri:4: this program draws, so it needs `uncol` on the PATH\n";
    assert_eq!((ended.status, &*ended.errors), (3, error));
    let ended = scratch.shell("UNCOL_PICTURE_SIZE=0x3 ./all");
    assert!(ended.errors.starts_with("error: UNCOL_PICTURE_SIZE is no size"), "{}", ended.errors);
    assert!(ended.status == 3 && ended.errors.ends_with("but there is no canvas\n"));
}

#[test]
fn only_an_earlier_drawing_is_replaced_unasked() {
    let scratch = Scratch::with(&[("p.tri", "(+ @\"graphics.tri\" move(5) +)"), ("p.png", "mine")]);
    let note = "note: the picture is in p.1.png\n";
    assert_eq!(
        scratch.says("uncol run p.tri; uncol run p.tri; cat p.png"),
        [note, note, "mine"].concat()
    );
}

#[test]
fn a_killed_run_saves_its_picture() {
    let source = "(+ @\"graphics.tri\" move(5) system(\"touch drawn\") do true -> skip od +)";
    let scratch = Scratch::with(&[("p.tri", source)]);
    let script = "uncol run p.tri & until [ -e drawn ]; do sleep 0.02; done; kill $!; wait $!";
    assert_eq!(scratch.shell(script).status, 128 + 15);
    assert!(scratch.read("p.png").starts_with(b"\x89PNG"));
}

#[test]
fn the_run_says_where_the_picture_went_unless_it_was_told() {
    let scratch =
        Scratch::with(&[("a/p.tri", "(+ @\"graphics.tri\" move(5) +)"), ("q.tri", "skip")]);
    assert_eq!(
        scratch.says("uncol run a/p.tri; ls a"),
        "note: the picture is in a/p.png\np.png\np.tri\n"
    );
    assert_eq!(
        scratch.says("uncol run q.tri; uncol run q.tri --picture blank.svg; ls"),
        "note: nothing was drawn, so the picture is blank\na\nblank.svg\nq.tri\n"
    );
    for (flag, words) in [("p.jpg", "`.png` or `.svg`"), ("b/p.png", "no folder `b`")] {
        let ended = scratch.uncol(&["run", "a/p.tri", "--picture", flag]);
        assert!(ended.status == 2 && ended.errors.contains(words), "{}", ended.errors);
    }
}

#[test]
fn boards_and_the_sandbox_have_no_graphics() {
    let scratch = Scratch::with(&[("p.tri", "(+ @\"graphics.tri\"\n move(5) +)")]);
    let board = scratch.uncol(&["run", "p.tri", "--target", "rv32-virt"]);
    assert!(
        board.status == 1
            && board.errors.contains("has no graphics")
            && board.errors.contains("p.tri:2:2")
    );
    let crossed = scratch.says("uncol cross p.tri --run");
    assert!(crossed.contains("without rv32-virt, which has no graphics"), "{crossed}");
    let sandbox = scratch.uncol(&["run", "p.tri", "--sandbox"]);
    assert_eq!(
        (sandbox.status, &*sandbox.errors),
        (3, "p.tri:2: the sandbox allows no graphics\n")
    );
    assert!(!scratch.path("p.png").exists());
}

#[test]
fn a_wrong_request_is_a_run_time_error() {
    for (statement, error) in [
        ("graphics", "must name a command"),
        ("graphics(\"move\")", "no command \"move\""),
        ("move(?-Int)", "?-Int was used"),
        ("print(Text('x' | 40000))", "too much text"),
        ("showgif(\"none.gif\")", "\"none.gif\": no such file"),
        ("mouse[x, x, x]", "the input has ended"),
    ] {
        let scratch =
            Scratch::with(&[("p.tri", &format!("(+ @\"graphics.tri\" Var x: Int {statement} +)"))]);
        let ended = scratch.run(UNCOL, &["run", "p.tri", "-O0"], b"");
        assert!(ended.status == 3 && ended.errors.contains(error), "{statement}: {}", ended.errors);
    }
}

#[test]
fn the_readme_shows_what_its_example_draws() {
    let scratch = Scratch::new();
    let flags = "--seed 4 --picture-size 800x260 --picture p.png";
    scratch.says(&format!("uncol run '{ROOT}/examples/pictures/orchard.tri' {flags}"));
    assert!(scratch.read("p.png") == std::fs::read(format!("{ROOT}/docs/orchard.png")).unwrap());
}
