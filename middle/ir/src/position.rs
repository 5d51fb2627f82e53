//! Source positions, with the chain of calls that was inlined into each.

use cranelift_entity::{EntityRef, PrimaryMap};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::entity;

entity!(
    /// A source file of a module.
    File,
    "file"
);

entity!(
    /// An index into [`Positions`].
    Position,
    "position"
);

/// A place in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PositionData {
    /// The file.
    pub file: File,
    /// The line, from 1.
    pub line: u32,
    /// The column in characters, from 1.
    pub column: u32,
    /// The call that this code was inlined into.
    pub caller: Option<Position>,
}

/// The lines of a named procedure, by which a run-time error names its chain of calls.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Routine {
    /// The name as the source spells it.
    pub name: String,
    /// The file that defines it.
    pub file: File,
    /// Its first line.
    pub first_line: u32,
    /// Its last line.
    pub last_line: u32,
}

/// A file and a line in one `i32`, as a running program knows them. Zero means no place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub u32);

impl Site {
    /// The low bits, which hold the line. The bits above hold the file.
    pub const LINE_BITS: u32 = 22;
    /// The highest line that a site can name.
    pub const MAX_LINE: u32 = (1 << Self::LINE_BITS) - 1;
    /// The most files that sites can tell apart.
    pub const MAX_FILES: usize = 1 << (31 - Self::LINE_BITS);

    /// The site of `line` in `file`.
    pub fn new(file: File, line: u32) -> Self {
        Self(file.as_u32() << Self::LINE_BITS | line.min(Self::MAX_LINE))
    }

    /// The file.
    pub fn file(self) -> File {
        File::from_u32(self.0 >> Self::LINE_BITS)
    }

    /// The line, from 1.
    pub fn line(self) -> u32 {
        self.0 & Self::MAX_LINE
    }
}

/// The files, positions and routines of a module.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Positions {
    /// The files' names, as errors show them.
    pub files: PrimaryMap<File, String>,
    /// The procedures of the source. They may nest.
    pub routines: Vec<Routine>,
    table: IndexSet<PositionData, FxBuildHasher>,
}

impl Positions {
    /// The file called `name`, which is added if it is new.
    pub fn file_named(&mut self, name: &str) -> File {
        let known = self.files.iter().find_map(|(file, own)| (own == name).then_some(file));
        known.unwrap_or_else(|| self.files.push(name.to_owned()))
    }

    /// The position of `line` and `column` in `file`.
    pub fn at(&mut self, file: File, line: u32, column: u32) -> Position {
        self.intern(PositionData { file, line, column, caller: None })
    }

    /// The index of `data`, which is added if it is new.
    pub fn intern(&mut self, data: PositionData) -> Position {
        Position::new(self.table.insert_full(data).0)
    }

    /// The position of code at `inner` once it is inlined into the call at `call`.
    /// Code without a position, as in the runtime, takes the call's.
    pub fn inlined(&mut self, inner: Option<Position>, call: Option<Position>) -> Option<Position> {
        let (Some(inner), Some(call)) = (inner, call) else { return inner.or(call) };
        let chain: Vec<PositionData> = self.chain(inner).collect();
        let nest = |caller, data| self.intern(PositionData { caller: Some(caller), ..data });
        Some(chain.into_iter().rev().fold(call, nest))
    }

    /// `position` and the calls that it was inlined into, innermost first.
    pub fn chain(&self, position: Position) -> impl Iterator<Item = PositionData> {
        std::iter::successors(Some(self[position]), |data| data.caller.map(|call| self[call]))
    }

    /// The site that an error at `position` reports.
    pub fn site(&self, position: Option<Position>) -> Site {
        position.map_or(Site(0), |at| Site::new(self[at].file, self[at].line))
    }

    /// All positions; a caller comes before what was inlined into it.
    pub fn iter(&self) -> impl Iterator<Item = (Position, &PositionData)> {
        self.table.iter().enumerate().map(|(index, data)| (Position::new(index), data))
    }
}

impl std::ops::Index<Position> for Positions {
    type Output = PositionData;

    fn index(&self, position: Position) -> &PositionData {
        &self.table[position.index()]
    }
}
