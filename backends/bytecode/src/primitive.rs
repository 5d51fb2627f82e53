//! The services of the virtual machine, under the numbers that stored files know them by.

macro_rules! primitives {
    ($($number:literal $variant:ident $name:literal ($($param:ident),*);)*) => {
        /// What the instruction `primitive` calls: the bytecode's form of a primitive of low IR.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive {
            $(#[doc = concat!("See [`uncol_ir::Primitive::", stringify!($variant), "`].")]
            $variant = $number,)*
        }

        impl Primitive {
            /// Every primitive, at the index of its number.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in a disassembly.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The names of its parameters.
            pub fn params(self) -> &'static [&'static str] {
                match self {
                    $(Self::$variant => &[$(stringify!($param)),*],)*
                }
            }
        }

        impl From<uncol_ir::Primitive> for Primitive {
            fn from(primitive: uncol_ir::Primitive) -> Self {
                match primitive {
                    $(uncol_ir::Primitive::$variant => Self::$variant,)*
                }
            }
        }
    };
}

primitives! {
    0 Read "read" (stream, buffer, size);
    1 Write "write" (stream, buffer, size);
    2 Ready "ready" ();
    3 Exit "exit" (status);
    4 HeapStart "heap_start" ();
    5 HeapSize "heap_size" ();
    6 Copy "copy" (to, from, size);
    7 Clear "clear" (to, size);
    8 Clock "clock" ();
    9 Seed "seed" ();
    10 IsSeeded "is_seeded" ();
    11 CallDepth "call_depth" ();
    12 CallSite "call_site" (index);
    13 Open "open" (path, mode);
    14 Command "command" (text);
    15 Close "close" (stream);
    16 Canvas "canvas" (buffer, size, room);
}

impl Primitive {
    /// The primitive that is stored as `number`.
    pub fn from_number(number: u32) -> Option<Self> {
        Self::ALL.get(number as usize).copied()
    }
}
