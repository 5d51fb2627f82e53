//! Calls between C and TRINE.

use crate::{Built, UNCOL, errors};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/c/native");

#[test]
fn the_examples_run() {
    let script = format!(
        "set -e; cp '{EXAMPLES}'/* .
        '{UNCOL}' build primes.tri --emit header -o - | cmp - primes.h
        '{UNCOL}' build primes.tri --emit obj --target native
        cc -Wall -Wextra -Werror use_primes.c primes.o -o use_primes; ./use_primes
        '{UNCOL}' build letters.tri --emit obj --target native
        cc -Wall -Wextra -Werror letters.o vowels.c -lm -o letters; ./letters"
    );
    let wanted = "25 primes up to 100, or 25.0%\n1229 primes up to 10000, or 12.3%\n\
        78498 primes up to 1000000, or 7.8%\ncompile has 3 vowels and 4 consonants\n\
        a triangle with those legs has the hypotenuse 5.0\n";
    assert_eq!(Built::empty().printed(&script), wanted);
}

/// Links the library `trine` with the program `c`, as `a.out`.
fn joined(trine: &str, c: &str, level: &str) -> Built {
    let built = Built::empty();
    std::fs::write(built.path("lib.tri"), trine).unwrap();
    std::fs::write(built.path("main.c"), format!("#include \"lib.h\"\n{c}")).unwrap();
    built.printed(&format!(
        "set -e; '{UNCOL}' build lib.tri --emit header
        '{UNCOL}' build lib.tri --emit obj --target native {level}; cc -O2 -pthread main.c lib.o"
    ));
    built
}

#[test]
fn every_type_passes_both_ways() {
    let trine = r#"
        Proc Echo(r: Real, b: Bool, c: Char, n: Int) -> (Real) external "echo" end Echo
        Proc Next(c: Char) -> (Char) external "next" end Next
        Proc Flip(b: Bool) -> (Bool) external "flip" end Flip
        Proc Pass(b: Bool, r: Real, c: Char, n: Int) -> (Real)
          write(b, r, c, n, eol)
          return Echo(r * 2, Flip(b), Next(c), -n)
        end Pass
        Proc IsLate(c: Char) -> (Bool) return c > 'm' end IsLate
        Proc Upper(c: Char) -> (Char) return ic(ci(c) - 32) end Upper"#;
    let c = r#"#include <stdio.h>
        double echo(double r, bool b, uint16_t c, int32_t n) {
            printf("%g %d %d %d %d %c\n", r, b, c, n, IsLate(c), Upper('q'));
            return r + 1;
        }
        uint16_t next(uint16_t c) { return c + 40000; }
        bool flip(bool b) { return !b; }
        int main(void) { printf("%g\n", Pass(true, 1.25, 'x', 7)); }"#;
    for level in ["-O0", "-O2"] {
        let printed = joined(trine, c, level).printed("./a.out");
        assert_eq!(printed, "true1.25x7\n2.5 0 40120 -7 1 Q\n3.5\n");
    }
}

#[test]
fn endless_recursion_on_the_stacks_of_c_is_an_error() {
    let trine =
        "Proc Down(n: Int) -> (Int) if n = 0 -> return 0 fi return Down(n - 1) + 1 end Down";
    let c = r#"#include <pthread.h>
        #include <stdio.h>
        static void *work(void *unused) { printf("%d\n", Down(100)); Down(-1); return unused; }
        int main(int count, char **arguments) {
            pthread_t thread;
            pthread_attr_t small;
            printf("%d\n", Down(10000));
            if (count == 1) work(arguments);
            pthread_attr_init(&small);
            pthread_attr_setstacksize(&small, 256 << 10);
            pthread_create(&thread, &small, work, 0);
            pthread_join(thread, 0);
        }"#;
    let built = joined(trine, c, "-O2");
    for command in ["./a.out", "./a.out in-a-thread"] {
        let output = built.shell(command);
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(3), &b"10000\n100\n"[..]));
        assert!(errors(&output).starts_with("lib.tri:1: stack overflow"), "{}", errors(&output));
    }
}

#[test]
fn an_executable_reaches_the_c_library_and_no_further() {
    let built = Built::new(
        r#"(+ Proc Root(x: Real) -> (Real) external "cbrt" end Root
              Proc Quit(status: Int) external "exit" end Quit
              write(Root(8.0)) Quit(0) abort +)"#,
    );
    assert_eq!(built.printed("./program"), "2.0");
    assert_eq!(
        built.printed(&format!("'{UNCOL}' run program.tri --target s390x-linux-gnu")),
        "2.0"
    );
    let script =
        format!("sed -i s/cbrt/absent/ program.tri; '{UNCOL}' run program.tri --target native");
    let output = built.shell(&script);
    assert_eq!(output.status.code(), Some(2));
    assert!(["absent", "--emit obj"].iter().all(|word| errors(&output).contains(word)));
}
