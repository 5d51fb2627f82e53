//! Ordinary programs within the HiFive1's 16 KiB of RAM, and clean errors beyond it.

use crate::run;

const BOARD: &str = "rv32-hifive1";

/// Checks that `source` writes on the board what it writes on a host, and gives that.
fn fits(source: &str, input: &str) -> String {
    let on_host = run(source, "bytecode", &["--seed", "1"], input.as_bytes());
    assert_eq!((on_host.status, &*on_host.errors), (0, ""));
    for level in ["-O0", "-O2"] {
        assert_eq!(
            run(source, BOARD, &["--seed", "1", level], input.as_bytes()),
            on_host,
            "{level}"
        );
    }
    String::from_utf8(on_host.output).unwrap()
}

const TREE: &str = "
    Type Tree = Prod(key: Int, left, right: Tree)
    Proc Insert[t: Tree](key: Int)
      if not is(t) -> t := Tree(key, ?-Tree, ?-Tree)
      & key < t.key -> Insert[t.left](key)
      & true -> Insert[t.right](key)
      fi
    end Insert
    Proc Keys(t: Tree) -> (Vector)
      if is(t) -> return Keys(t.left) ++ Vector(t.key) ++ Keys(t.right) fi
      return Vector()
    end Keys";

#[test]
fn a_sort_a_tree_processes_and_reals_fit_together() {
    let source = format!(
        r#"System All {TREE}
        Chan numbers: Int
        Chan sorted: Vector
        Proc Sort(v: Vector) -> (Vector)
          (+ Var a, b, merged: Vector Var i, j: Int
             if |v| < 2 -> return v fi
             a, b, merged, i, j := Sort(v(0 .. |v| / 2)), Sort(v(|v| / 2 .. |v|)), Vector(), 0, 0
             do (i < |a|) and ((j = |b|) or (a.(i) <= b.(j))) ->
               merged, i := merged ++ Vector(a.(i)), i + 1
             & j < |b| -> merged, j := merged ++ Vector(b.(j)), j + 1
             od
             return merged +)
        end Sort
        Process Source (+ Var v: Vector v := Vector()
          do |v| < 100 -> v := v ++ Vector(|v| * 37 mod 101) numbers ! v.(|v| - 1) od
          numbers ! ?-Int sorted ! Sort(v) +) end Source
        Process Planter (+ Var t: Tree Var n: Int numbers ? n
          do is(n) -> Insert[t](n) numbers ? n od sorted ! Keys(t) +) end Planter
        Process Judge (+ Var a, b: Vector sorted ? a sorted ? b
          write(a = b, " ", sqrt(a.(2)), " ", rt(exp(1), 5, 0)) +) end Judge
        end All"#
    );
    assert_eq!(fits(&source, ""), "true 1.4142135623730951 2.71828");
}

#[test]
fn the_longest_reals_fit() {
    let source =
        "(+ Var r: Real read[r] do is(r) -> write(r, \" \", |rt(r, 1074, 0)|, eol) read[r] od +)";
    let input = format!("{:.1074}{}1\n{:.0}\n", 5e-324, "0".repeat(2000), f64::MAX);
    let halfway = format!("2.4703282292062327{}E-324", "9".repeat(3000));
    let expected = "5.0E-324 1076\n1.7976931348623157E308 1384\n5.0E-324 1076\n";
    assert_eq!(fits(source, &(input + &halfway)), expected);
}

#[test]
fn the_bundled_library_fits() {
    let source = r#"(+ @"catalog.tri" @"sequence.tri"
        Box C Catalog(Text, Int) end C Box Q Sequence(Text) end Q
        Var c: C'Cat Var q: Q'Seq Var i: Int
        C'Init[c] Q'Init[q] i := 0
        do i < 2000 ->
          C'Update[c](it(i), i) Q'Rpush[q](it(i)) i := i + 1
          if Q'Len[q] > 25 -> C'Delete[c](Q'Ltop[q]) Q'Lpop[q] fi
        od
        write(|C'Dom[c]|, " ", C'Lookup[c]("1990")) +)"#;
    assert_eq!(fits(source, ""), "25 1990");
}

/// The keys are checked as the tree grows, so a heap that the stack had damaged would show.
#[test]
fn running_out_is_a_clean_error() {
    let tree = |key: &str| {
        format!(
            "(+ {TREE}
             Proc Total[t: Tree] -> (Int)
               if is(t) -> return Total[t.left] + t.key + Total[t.right] fi return 0 end Total
             Var t: Tree Var key, total: Int key, total := 0, 0 write(\"start\")
             do Total[t] = total -> key := {key} Insert[t](key) total := total + key od +)"
        )
    };
    for level in ["-O0", "-O2"] {
        for (key, message) in [("random(0, 1000)", "out of memory"), ("key - 1", "stack overflow")]
        {
            let outcome = run(&tree(key), BOARD, &["--seed", "1", "--stack", "2K", level], b"");
            assert_eq!((outcome.status, &*outcome.output), (3, &b"start"[..]), "{outcome:?}");
            assert!(outcome.errors.lines().next().unwrap().ends_with(message), "{outcome:?}");
        }
    }
}
