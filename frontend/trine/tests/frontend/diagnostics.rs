//! Snapshots of the messages. `INSTA_UPDATE=always cargo test -p uncol-trine` renews them.

use uncol_source::MemoryLoader;

use crate::{Outcome, compile, compile_runtime, compile_with};

/// The messages for `sources`, each of which has one mistake and must get one error.
fn one_error_each(compile: impl Fn(&str) -> Outcome, sources: &[&str]) -> String {
    let messages = |source: &&str| {
        let messages = compile(source).messages;
        let errors = messages.lines().filter(|line| line.starts_with("error")).count();
        assert_eq!(errors, 1, "{source}\n{messages}");
        messages
    };
    sources.iter().map(messages).collect()
}

macro_rules! refused {
    ($name:ident, $compile:expr, [$($source:expr),* $(,)?]) => {
        #[test]
        fn $name() {
            let messages = one_error_each($compile, &[$($source),*]);
            insta::assert_snapshot!(messages);
        }
    };
}

/// Compiles `statements` in a block with some variables.
fn in_block(statements: &str) -> Outcome {
    let variables =
        "Var a, b: Int  Var r: Real  Var t: Text  Var v: Vector  Var p: Prod(left, right: Int)";
    compile(&format!("(+ {variables}\n{statements}\n+)\n"))
}

fn with_files(source: &str) -> Outcome {
    let loader = MemoryLoader::default()
        .with("main.tri", source)
        .with("one.tri", "@\"other.tri\"")
        .with("other.tri", "Type T = Int\n@\"one.tri\"")
        .with("variable.tri", "Var x: Int")
        .with("program.tri", "write(1)")
        .with("wrong.tri", "Proc P write(1 + true) end P");
    compile_with(source, loader)
}

refused!(
    habits_of_other_languages,
    in_block,
    [
        "a = 1",
        "a := 1; b := 2;\nwrite(a);",
        "if a < b -> a := 1\nelse b := 1 fi",
        "if a < b -> a := 1\nelse if a > b -> b := 1\nfi",
        "while a < b do\n  a := a + 1\nod",
        "while (a < b) {\n  a := a + 1\n}",
        "for a := 1 to 10 do\n  write(a)\nend",
        "if a < b then a := b fi",
        "if a == b -> skip fi",
        "if a != b -> skip fi",
        "if a := b -> skip fi",
        "if (a < b) && (b < 3) -> skip fi",
        "if (a < b) || (b < 3) -> skip fi",
        "if a < b and b < 3 -> skip fi",
        "if a + 1 = b or t = \"\" -> skip fi",
        "if a < b * 2 and b < 3 -> skip fi",
        "if not a < b -> skip fi",
        "a += 1",
        "a := a div 2",
        "a := v[0]",
        "a := v(0)",
        "a := v.(0)(1)",
        "a := length(v)",
        "v := [1, 2]",
        "t := 'hello'",
        "write('\\n')",
        "print(a)",
        "read(a)",
        "write \"hello\"",
        "// a comment\nskip",
        "t := t + \"!\"",
        "t := t ++ '!'",
    ]
);

refused!(
    guards,
    in_block,
    [
        "if a < b -> skip\n| else -> skip fi",
        "if a < b -> skip\n& write(a) fi",
        "if a < b -> skip\n& -> write(a) fi",
        "if a < b -> write(a)\n   a > b -> write(b)\nfi",
        "do a = 1 -> a := 2\n   true -> stop\nod",
    ]
);

refused!(
    habits_of_pascal,
    compile,
    [
        "Proc P(var a: Int)\n  (+ Var b: Int  b := a +)\nend P",
        "Proc F(n: Int): Int\n  return n + 1\nend F",
        "Proc F(n: Int) -> (Int)\n  F := n + 1\nend F",
        "(+ Var r: Real\n   r := 5.\n   r := r + 1\n+)",
    ]
);

refused!(
    brackets,
    compile,
    [
        "(+ Var a: Int\n   if a = 1 ->\n     a := 2\n   write(a)\n+)",
        "(+ Proc P(a: Int)\n     if a > 0 ->\n       if a > 1 ->\n         write(a)\n     fi\n   end P\n   P(1)\n+)",
        "do true ->\n  skip\nfi",
        "do true ->\n  if true -> skip\nod",
        "if true -> skip fi\nfi",
        "(+ skip\n   od\n   skip\n+)",
        "(+ Var a: Int\n   a := 1\n",
        "(+ Proc P skip end Q\n   P\n+)",
        "(+ Proc P skip end\n   write(1)\n+)",
        "(+ Proc P skip\n   Proc Q skip end Q\n   P\n+)",
        "write((1 + 2, eol)\nwrite(3)",
        "write(1))\nwrite(3)",
        "if true -> fi",
        "if true write(1) fi",
        "if 1 < -> write(1) | true -> skip fi",
        "write(|\"a\")",
        "",
    ]
);

refused!(
    tokens,
    compile,
    [
        "write(“hello, world”, eol)",
        "write(\"hello”, eol)\nwrite(1)",
        "write(‘a’)",
        "write(2 – 1)",
        "if true -> skip ﬁ",
        "write(1 $ 2)",
        "write(\"open\nwrite(1)",
        "(+ skip (* open (* nested *)\n+)",
        "(+ { open\nskip +)",
        "write(<<open)",
        "write(2147483648)",
        "write(1E309)",
        "write('😀')",
        "write(.5)",
    ]
);

refused!(
    definitions,
    compile,
    [
        "Var x: Int\nx := 1",
        "Proc P skip end P\nP",
        "Proc P(n: Int)\n  Var x: Int\n  x := n\nend P",
        "(+ skip\n   Var x: Int\n   x := 1\n+)",
        "(+ Var x: Int := 1\n   write(x)\n+)",
        "(+ Var x: Int, y: Bool\n   write(x, y)\n+)",
        "(+ Var sum: Int\n   sum := 0\n   write(1 + sum)\n+)",
        "(+ Proc Wait(n: Int) skip end Wait\n   Wait(1)\n+)",
        "(+ Var x: Integer\n   x := x + 1\n+)",
        "(+ Var x: Int  Type x = Bool  skip +)",
        "Proc P[x: Int](x: Int) skip end P",
        "Proc P(a: Int; b: Int) -> (Int)\n  return a\nend P",
        "Proc P(a: Int) -> Int\n  return a\nend P",
        "Proc P(a: Int)[b: Int]\n  skip\nend P",
        "Type T = Prod(a, b: Int, a: Bool)",
        "Box B Var x: Int end B",
        "Box B\n  write(1)\nend B",
        "(+ Chan c: Int skip +)",
        "Process A skip end A\nProcess B skip end B",
        "graphics(\"move\", 1.5)",
    ]
);

refused!(
    names_and_calls,
    compile,
    [
        "(+ Var count: Int\n   cuont := 1  write(cuont)\n+)",
        "wirte(1)",
        "(+ Var n: Int\n   Proc P n := n + 1 end P\n   P\n+)",
        "(+ Proc P[a: Int](b: Int) skip end P\n   Var x: Int\n   P(x, 1)\n+)",
        "(+ Proc P[a: Int] skip end P\n   P[1 + 2]\n+)",
        "(+ Proc P[a: Real] skip end P\n   Var x: Int\n   P[x]\n+)",
        "(+ Proc P skip end P\n   write(P)\n+)",
        "(+ Proc F -> (Int) return 1 end F\n   F\n+)",
        "(+ Proc F -> (Int) return 1 end F\n   F := 2\n+)",
        "Proc F(n: Int) return n + 1 end F",
        "Proc F(n: Int) -> (Int) return end F",
        "Proc F(n: Int) -> [Int] return n end F",
        "return",
        "System S Process A return end A end S",
        "System S Chan c: Int Process A write(c) end A end S",
        "System S Chan c: Int Process A (+ Var r: Real  c ? r +) end A end S",
        "write(Text)",
        "write(random(6))",
    ]
);

refused!(
    types,
    in_block,
    [
        "a := r",
        "a := r / 2",
        "t := 'x'",
        "if a -> skip fi",
        "a, b := 1",
        "a :=: r",
        "write(t < t)",
        "write(a = t)",
        "write(|a|)",
        "write(p.lefft)",
        "write(p.up)",
        "write(p.(0))",
        "write(is(p, left))",
        "write(ref(a))",
        "dispose[v]",
        "p := Prod(1, 2, 3)",
        "p := List(1, 2)",
        "v := 1",
        "v := Vector(1, 'a')",
        "v := Vector(first: 1)",
        "write(List(1, true))",
        "write(Sum(0: 1))",
        "t(0..1) := \"a\"",
        "loadpage[t](\"file\")",
    ]
);

refused!(
    boxes,
    compile,
    [
        "(+ Box B Type T = Int end B\n   Var x: B'T\n   x := 1\n+)",
        "(+ Box B Type T = List(Int) end B\n   write(B'T(1))\n+)",
        "(+ Box B Proc Push skip end Push end B\n   Push\n+)",
        "(+ Box B Proc Push skip end Push end B\n   B'Psuh\n+)",
        "(+ Box P(T) Proc Q skip end Q end P\n   P'Q\n+)",
        "Box P(T) Proc Next(t: T) -> (T) return t + 1 end Next end P",
        "(+ Box P(T) Type U = T end P\n   Box A P(Int) end A  Box B P(Int) end B\n   write(?-A'U = ?-B'U)\n+)",
        "Box P(T) Type U = T end P\nBox I P(Int, Int) end I",
        "Box B Type U = Int end B\nBox I B(Int) end I",
        "Box P(T) Box I Q(T) end I end P\nBox Q(T) Proc R (+ Box J P(Int) end J skip +) end R end Q",
        "Box A B'P(Int) end A\nBox B A'P(Int) end B",
    ]
);

refused!(
    holes,
    compile,
    [
        "write(<<a>>)\nwhere <<a>> is 1\nwhere << a >> is 2",
        "write(<<a>>)\nwhere <<a>> is <<b>>\nwhere <<b>> is 1 + <<a>>",
        "write(<<a>>)\nwhere <<a>> is skip",
        "<<a>>\nwhere <<a>> is 1 + 2",
        "<<a>> := 1\nwhere <<a>> is 1 + 2",
        "write(<<a>>)\nwhere <<a>> := 1",
        "(+ Var x: <<t>>\n   x := 1\n+)",
        "skip\nwhere <<unused>> is 1 +",
    ]
);

refused!(
    includes,
    with_files,
    [
        "@\"absent.tri\"",
        "@\"main.tri\"",
        "@\"one.tri\"",
        "Box B @\"variable.tri\" end B",
        "@\"program.tri\"",
        "Box A @\"wrong.tri\" end A\nBox B @\"wrong.tri\" end B",
        "write(Machine'Hash(1))",
    ]
);

refused!(
    functions_of_c,
    compile,
    [
        "Proc P(t: Text) external \"puts\" end P",
        "Proc P[n: Int] external \"p\" end P",
        "Proc P external \"two words\" end P",
        "Proc P(n: Int) external \"f\" end P\nProc Q(r: Real) external \"f\" end Q",
        "Proc P external \"f\" skip end P",
        "Box P(T) Proc Q(t: T) external \"f\" end Q end P",
    ]
);

refused!(
    runtime_dialect,
    compile_runtime,
    [
        "Proc P(a: Word, n: Int) -> (Word) return a + n end P",
        "Proc P -> (Bits32) return 0x100000000 end P",
        "Proc P(a: Bool) if a -> skip | true -> skip fi end P",
        "Proc P[n: Int] P[Machine'ByteAt(8)] end P",
        "Proc P(n: Int) -> (Word) return Machine'Reserve(n) end P",
        "Proc P Machine'Suspnd end P",
    ]
);

#[test]
fn one_run_reports_independent_errors_in_source_order() {
    let source = "\
(+ Proc Twice(n: Int) -> (Int) return n * two end Twice
   Var total: Int
   total = Twice(2)
   write(total + , eol)
   total := Twice(total) ++ \"!\"
   if totl > 0 -> write(Twice(totl, 1)) fi
+)";
    insta::assert_snapshot!(compile(source).messages);
}

#[test]
fn a_wrong_name_after_end_hides_no_other_error() {
    let source = "Proc A skip end B\nProc C skip end c\nProc D write(x) end D";
    insta::assert_snapshot!(compile(source).messages);
}

#[test]
fn unfilled_holes_and_unused_fillings_are_warnings() {
    let outcome = compile("write(<<the sum>>) <<go on>> <<go on>>\nwhere <<the total>> is 1 + 2");
    assert!(outcome.module.is_some());
    insta::assert_snapshot!(outcome.messages);
}
