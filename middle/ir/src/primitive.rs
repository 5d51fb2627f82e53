//! The few functions that each target supplies, and that low IR leaves without a body.

use crate::{Signature, Type};

macro_rules! primitives {
    ($($(#[$doc:meta])* $name:ident($($param:ident),*) $(-> $result:ident)?;)*) => {
        /// A function that the target supplies. Addresses are passed as words.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($(#[$doc])* $name,)*
        }

        impl Primitive {
            /// Every primitive.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The name of its declaration in a module.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$name => concat!("rt.Sys.", stringify!($name)),)*
                }
            }

            /// Its signature, where `word` is the type of a word at the module's level.
            pub fn signature(self, word: Type) -> Signature {
                let sized = |ty| if ty == Type::WORD { word } else { ty };
                match self {
                    $(Self::$name => Signature::new(
                        [$(sized(Type::$param)),*],
                        None$(.or(Some(sized(Type::$result))))?,
                    ),)*
                }
            }
        }
    };
}

primitives! {
    /// `stream, buffer, size`: waits for some bytes, and gives their number; 0 at the end.
    /// Stream 0 is the standard input.
    Read(I32, WORD, I32) -> I32;
    /// `stream, buffer, size`: writes all the bytes, and gives 0. Streams 1 and 2 are the
    /// standard output and error.
    Write(I32, WORD, I32) -> I32;
    /// Gives 1 if reading the standard input would not wait, and else 0.
    Ready() -> I32;
    /// `status`: ends the program.
    Exit(I32);
    /// The start of the heap: a multiple of 8, not 0. Its contents are arbitrary.
    HeapStart() -> WORD;
    /// The heap's size in bytes. On a host, pages that are never touched cost nothing.
    HeapSize() -> WORD;
    /// `to, from, size`: copies bytes between areas that do not overlap.
    Copy(WORD, WORD, WORD);
    /// `to, size`: sets bytes to zero.
    Clear(WORD, WORD);
    /// The milliseconds since the program started, at most 2³¹ - 1.
    Clock() -> I32;
    /// The seed that the user gave, or else one below 2³² that differs from run to run.
    Seed() -> I64;
    /// Gives 1 if the user gave the seed, and else 0.
    IsSeeded() -> I32;
    /// Notes the chain of active calls, inlined ones included, and gives its length. It starts
    /// with the innermost code that has a position. A board gives 0.
    CallDepth() -> I32;
    /// `index`: the site of that entry in the chain that `CallDepth` noted, whose calls must
    /// still be active.
    CallSite(I32) -> I32;
    /// `path, mode`: opens the file named by UTF-8 text that ends in a zero byte, and gives its
    /// stream. Mode 0 reads, 1 replaces and 2 appends. A replaced file stays as it was until
    /// `Close` succeeds, and for good if a `Write` failed or the program ends first.
    Open(WORD, I32) -> I32;
    /// `command`: starts a shell on text as for `Open`, and gives a stream of its output.
    Command(WORD) -> I32;
    /// `stream`: closes it, waits for its command if it has one, and gives 0.
    Close(I32) -> I32;
    /// `buffer, size, room`: sends a frame of `size` bytes to the canvas, and gives 0. Unless `room`
    /// is 0, it waits for the frame of the reply, which replaces at most so much of the buffer.
    Canvas(WORD, I32, I32) -> I32;
}

impl Primitive {
    /// What a primitive that works on streams gives for a failure without a code of its own.
    pub const FAILED: i32 = -1;
    /// The reader of a pipe has gone.
    pub const BROKEN_PIPE: i32 = -2;
    /// There is no such file or folder.
    pub const NOT_FOUND: i32 = -3;
    /// The right to do it is lacking, or the file system is read-only.
    pub const DENIED: i32 = -4;
    /// The path names a folder.
    pub const IS_FOLDER: i32 = -5;
    /// The disk is full.
    pub const DISK_FULL: i32 = -6;
    /// The program runs in a sandbox.
    pub const FORBIDDEN: i32 = -7;

    /// The primitive that a declaration called `name` stands for.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|primitive| primitive.name() == name)
    }

    /// What a target that is not hosted lacks for this primitive: "files", "commands" or "graphics".
    pub fn needs_host(self) -> Option<&'static str> {
        match self {
            Self::Open => Some("files"),
            Self::Command => Some("commands"),
            Self::Canvas => Some("graphics"),
            _ => None,
        }
    }
}
