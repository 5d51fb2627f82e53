//! A program in memory: what a `.ubc` file holds.

use std::num::NonZeroU32;

use crate::Instruction;

/// An entry of [`Program::places`], counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PlaceId(NonZeroU32);

impl PlaceId {
    /// The place that is stored as `number`, where 0 stands for none.
    pub fn from_number(number: u32) -> Option<Self> {
        NonZeroU32::new(number).map(Self)
    }

    /// The number that `place` is stored as.
    pub fn number(place: Option<Self>) -> u32 {
        place.map_or(0, |place| place.0.get())
    }

    /// Its index in [`Program::places`].
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A line of source, and the call that its code was inlined into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// An index into [`Program::files`].
    pub file: u32,
    /// The line, from 1.
    pub line: u32,
    /// The place of the inlined call, which comes earlier in the table.
    pub caller: Option<PlaceId>,
}

impl Place {
    /// The low bits of a site, which hold the line.
    pub const LINE_BITS: u32 = 22;
    /// The most files that sites can tell apart.
    pub const MAX_FILES: usize = 1 << (31 - Self::LINE_BITS);

    /// The file and the line in one number, as a running program knows them.
    pub fn site(self) -> u32 {
        self.file << Self::LINE_BITS | self.line
    }
}

// The runtime within each stored file takes sites apart, so they can never change.
const _: () = assert!(Place::LINE_BITS == uncol_ir::Site::LINE_BITS);

/// A function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Function {
    /// Its name, for people to read.
    pub name: String,
    /// Where it is defined, which is where a stack overflow in it is reported.
    pub place: Option<PlaceId>,
    /// How many arguments it takes. They arrive in its first registers.
    pub params: u32,
    /// How many registers it has.
    pub registers: u32,
    /// The bytes of memory that each call of it gets, a multiple of 8.
    pub frame_size: u32,
    /// Whether it can be active more than once, so that a stack overflow should strike here.
    pub is_recursive: bool,
    /// Its instructions.
    pub code: Vec<Instruction>,
}

impl Function {
    /// The most registers of a function, and the most arguments of a call.
    pub const MAX_REGISTERS: u32 = 1 << 24;
    /// The largest frame, in bytes.
    pub const MAX_FRAME_SIZE: u32 = 1 << 28;

    /// The value that stands for the function of this number in an indirect call.
    pub fn address(number: u32) -> u32 {
        number + 1
    }
}

/// A whole program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The names of the source files.
    pub files: Vec<String>,
    /// The places that instructions and functions refer to.
    pub places: Vec<Place>,
    /// The first contents of the memory from [`Self::DATA_START`] on.
    pub data: Vec<u8>,
    /// How many zero bytes follow `data`.
    pub zeros: u32,
    /// The functions.
    pub functions: Vec<Function>,
    /// The number of the function where the program starts.
    pub entry: u32,
    /// The number of the function that is called when the stack is full.
    pub stack_overflow: Option<u32>,
}

impl Program {
    /// The address of the first byte of data.
    pub const DATA_START: u32 = 16;
    /// The most bytes of data, zeros included.
    pub const MAX_DATA: u32 = 1 << 30;

    /// The bit that is set in the site that the overflow handler gets when the fuel is spent.
    pub const OUT_OF_FUEL: u32 = 1 << 31;

    /// The bytes of data, zeros included.
    pub fn data_size(&self) -> u64 {
        self.data.len() as u64 + u64::from(self.zeros)
    }

    /// `place` and the calls that it was inlined into, innermost first.
    pub fn chain(&self, place: Option<PlaceId>) -> impl Iterator<Item = Place> {
        let find = |id: Option<PlaceId>| Some((id, *self.places.get(id?.index())?));
        // Going only backwards keeps this finite before the program is verified.
        let next = move |&(id, place): &(_, Place)| find(place.caller).filter(|next| next.0 < id);
        std::iter::successors(find(place), next).map(|(_, place)| place)
    }

    /// The site that an error at `place` reports; 0 without a place.
    pub fn site(&self, place: Option<PlaceId>) -> u32 {
        self.chain(place).next().map_or(0, Place::site)
    }
}
