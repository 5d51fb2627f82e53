//! However a program is damaged, it is refused with an error or compiles to valid IR.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use crate::compile;

/// A program that uses most of the language, with blanks between its tokens.
const PROGRAM: &str = r#"
System Tour
  Chan c , d : Shape
  Type Shape = Sum ( dot : Unit , line : List ( Real ) , pair : Prod ( a , b : Shape ) )
  Box Cell ( T )
    Type C = Pointer ( T )
    Proc New ( t : T ) -> ( C ) return C ( t ) end New
    Proc At ( c : C ) -> [ T ] return ref ( c ) end At
  end Cell
  Box Cells Cell ( Shape ) end Cells
  Proc trace Pick [ v : Vector ] ( n : Int ) -> [ Int ]
    if ( 0 <= n < | v | ) and not ( n = 3 ) -> return v . ( n ) & true -> abort ( "no" ) fi
  end Pick
  Process A
    (+ Var s : Shape Var v : Vector Var r : Real Var n : Int Var k : Cells'C Var h : <<t>>
      s , v := Sum ( 2 : List ( 1 , 2.5 ) ++ List ( n | 2 ) ) , Vector ( 1 , 2 ) ( 0 .. 1 )
      k := Cells'New ( Shape ( pair : Prod ( s , ?-Sum ) ) )
      do is ( s , line ) -> Cells'At ( k ) :=: s | n > 0 -> <<step>> od
      r := sqrt ( r % 2 + <<half>> ) * - n
      read [ s , Pick [ v ] ( 1 ) ] write ( s . pair . a , Prod ( nil , # ) , pointto [ n ] , eol )
      co c ! s -> trace [ s , h ] | d ? s -> dump [ s ] ( it ( n ) ) oc
    +)
  end A
  Process B d ! ?-Shape end B
end Tour
where <<step>> is n := n - abs ( <<half>> )
where <<half>> is n / 2
"#;

#[test]
fn the_undamaged_program_is_accepted() {
    let outcome = compile(PROGRAM);
    assert!(outcome.module.is_some(), "{}", outcome.messages);
}

proptest! {
    #![proptest_config(Config {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    /// `compile` asserts what must hold.
    #[test]
    fn damage_never_breaks_the_compiler(edits in prop::collection::vec(any::<(u8, Index, Index)>(), 1..4)) {
        let mut words: Vec<&str> = PROGRAM.split(' ').filter(|word| !word.is_empty()).collect();
        for (edit, at, other) in edits {
            let (at, other) = (at.index(words.len()), words[other.index(words.len())]);
            match edit % 8 {
                0 => _ = words.remove(at),
                1 => words.insert(at, other),
                2 => words[at] = other,
                3 => words.truncate(at + 1),
                _ => words[at] = "<<unfilled>>",
            }
            prop_assume!(!words.is_empty());
        }
        compile(&words.join(" "));
    }
}
