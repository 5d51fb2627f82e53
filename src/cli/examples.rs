//! What each command's help ends with. A test runs every line of it that starts with `uncol`.

pub fn overview() -> String {
    let languages =
        uncol::languages().map(|(name, extension)| format!("  .{extension:<8}{name}\n"));
    format!(
        "{EXAMPLES}\n\nLanguages:\n{}\n{VARIABLES}\n\n{STATUSES}",
        languages.collect::<String>()
    )
}

const EXAMPLES: &str = "Examples:
  uncol run hello.tri                     # on the bytecode VM
  uncol build hello.tri --target native   # an executable for this machine
  uncol cross hello.tri --run             # on three targets, which must agree
  uncol repl                              # a prompt
  uncol help run                          # more about one command";

const VARIABLES: &str = "Environment:
  NO_COLOR   turns colour off, even on a terminal
  A native executable takes no flags. For those of `run`, it reads UNCOL_SEED,
  UNCOL_HEAP, UNCOL_STACK, UNCOL_PICTURE and UNCOL_PICTURE_SIZE.";

const STATUSES: &str = "Exit status:
  0   success
  1   the input was refused
  2   bad usage, or a missing file or tool
  3   the program failed at run time
  70  a fault in uncol";

pub const RUN: &str = "Examples:
  uncol run hello.tri
  uncol run hello.tri --target rv32-virt --seed 7
  uncol run tree.tri --picture tree.svg
  echo '6 * 7' | uncol run - --language miniml";

pub const BUILD: &str = "Examples:
  uncol build hello.tri                                    # hello.ubc
  uncol build hello.tri --target aarch64-linux-gnu -o hello
  uncol build hello.tri --target rv32-hifive1 -Os --emit hex
  uncol build hello.tri --emit ir -o -";

pub const CHECK: &str = "Examples:
  uncol check hello.tri
  uncol check hello.tri --message-format json";

pub const REPL: &str = "Examples:
  uncol repl
  uncol repl --language sasl
  uncol repl hello.tri                 # runs it, and keeps its definitions
  echo '6 * 7' | uncol repl";

pub const CROSS: &str = "Examples:
  uncol cross hello.tri --run
  uncol cross hello.tri --target native --target rv32-hifive1 --out build";

pub const INSPECT: &str = "Examples:
  uncol inspect hello.tri --target rv32-hifive1
  uncol inspect hello.tri --stage list
  uncol inspect hello.tri --html hello.html";

pub const LINK: &str = "Examples:
  uncol build hello.tri --target rv32-virt --emit obj
  uncol link hello.o --target rv32-virt -o hello.elf";

pub const COMPLETIONS: &str = "Examples:
  uncol completions bash > uncol.bash   # read it from ~/.bashrc with `source`
  uncol completions zsh > _uncol        # put it in a folder of $fpath
  uncol completions fish > uncol.fish   # put it in ~/.config/fish/completions";

pub const MAN: &str = "Examples:
  uncol man > uncol.1                   # read it with `man ./uncol.1`";
