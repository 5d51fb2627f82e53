//! Compiles low IR, takes it through a file, and runs it.

use uncol_bytecode::{Verified, compile, decode, encode, verify};
use uncol_vm::{Error, Settings, Streams};

/// What every test's IR may use. `show` writes a word, and `report` shows its site and the chain.
const PRELUDE: &str = r#"uncol-ir 1
level low 32
file 0 "test.tri"
entry @start
stack_overflow @report
variable @word: i32

function @rt.Sys.Read(i32, i32, i32) -> i32
function @rt.Sys.Write(i32, i32, i32) -> i32
function @rt.Sys.Ready() -> i32
function @rt.Sys.Exit(i32) no_return
function @rt.Sys.HeapStart() -> i32
function @rt.Sys.HeapSize() -> i32
function @rt.Sys.Copy(i32, i32, i32)
function @rt.Sys.Clear(i32, i32)
function @rt.Sys.Seed() -> i64
function @rt.Sys.IsSeeded() -> i32
function @rt.Sys.CallDepth() -> i32
function @rt.Sys.CallSite(i32) -> i32
function @rt.Sys.Open(i32, i32) -> i32
function @rt.Sys.Command(i32) -> i32
function @rt.Sys.Close(i32) -> i32

function @start() no_return {
    call @main()
    call @rt.Sys.Exit(0)
    unreachable
}

function @show(%number: i32) {
    store i32 @word, %number
    %address: i32 = cast @word
    %status: i32 = call @rt.Sys.Write(1, %address, 4)
    return
}

function @report(%site: i32) no_return {
    call @show(%site)
    %depth: i32 = call @rt.Sys.CallDepth()
    call @show(%depth)
    jump next(0)
next(%index: i32):
    %in_chain: i32 = slt %index, %depth
    %is_near: i32 = slt %index, 4
    %more: i32 = and %in_chain, %is_near
    branch %more, entry, done
entry:
    %caller: i32 = call @rt.Sys.CallSite(%index)
    call @show(%caller)
    %following: i32 = add %index, 1
    jump next(%following)
done:
    call @rt.Sys.Exit(3)
    unreachable
}
"#;

/// What a run came to.
pub struct Run {
    pub ending: Result<u8, Error>,
    pub output: Vec<u8>,
}

impl Run {
    /// The words that the program showed, once it has exited with `status`.
    #[track_caller]
    pub fn shown(&self, status: u8) -> Vec<i32> {
        assert_eq!(*self.ending.as_ref().unwrap(), status);
        self.output.as_chunks().0.iter().copied().map(i32::from_le_bytes).collect()
    }
}

/// The program of `items`, which define `@main()`.
#[track_caller]
pub fn build(items: &str) -> Verified {
    let module = uncol_ir::text::parse(&format!("{PRELUDE}{items}")).unwrap();
    uncol_ir::verify(&module).unwrap();
    verify(decode(&encode(&compile(&module).unwrap())).unwrap()).unwrap()
}

#[track_caller]
pub fn run(items: &str) -> Run {
    run_with(&build(items), &Settings::default(), b"")
}

pub fn run_with(program: &Verified, settings: &Settings, mut input: &[u8]) -> Run {
    let mut output = Vec::new();
    let streams =
        Streams::Given { input: &mut input, output: &mut output, errors: &mut Vec::new() };
    Run { ending: uncol_vm::run(program, settings, streams), output }
}
