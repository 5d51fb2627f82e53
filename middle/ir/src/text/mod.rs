//! The text form of the IR, which `docs/ir-text.md` describes.
//!
//! A [`Module`] prints with `Display`, and [`parse`] reads it back. People store this form, so a
//! change to it must leave all older text readable, and takes a new [`VERSION`].

mod parse;
mod print;

use std::ops::Range;

pub(crate) use print::{quote_instruction, quote_type};

use crate::{HighOp, Module, verify};

/// The version of the text form that is printed, and the newest that is read.
pub const VERSION: u32 = 2;

/// Why a text is not a module, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
pub struct ParseError {
    /// What is wrong.
    pub message: String,
    /// The line, from 1.
    pub line: u32,
    /// The column in characters, from 1.
    pub column: u32,
    /// The bytes at fault.
    pub span: Range<usize>,
}

impl ParseError {
    fn new(source: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let before = &source[..source.floor_char_boundary(span.start)];
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        let line = before.matches('\n').count() as u32 + 1;
        Self { message: message.into(), line, column: last_line.chars().count() as u32 + 1, span }
    }
}

/// Reads a module. It has not been verified.
pub fn parse(source: &str) -> Result<Module, ParseError> {
    parse::module(source).map(|(module, _)| module)
}

/// Reads and verifies a module. A broken rule is reported at the line that breaks it.
pub fn parse_verified(source: &str) -> Result<Module, ParseError> {
    let (module, spans) = parse::module(source)?;
    match verify(&module) {
        Ok(()) => Ok(module),
        Err(error) => {
            let span = spans.get(&error.place).cloned().unwrap_or_default();
            Err(ParseError::new(source, span, error.message))
        }
    }
}

/// Declares the names of the high operations: first those without immediates, then the others.
macro_rules! high_names {
    ($($plain:ident = $plain_name:literal)*; $($other:ident = $other_name:literal)*) => {
        fn high_name(op: &HighOp) -> &'static str {
            match op {
                $(HighOp::$plain => $plain_name,)*
                $(HighOp::$other { .. } => $other_name,)*
            }
        }

        fn plain_high_named(name: &str) -> Option<HighOp> {
            match name {
                $($plain_name => Some(HighOp::$plain),)*
                _ => None,
            }
        }
    };
}

high_names! {
    MakeList = "make_list"
    Repeat = "repeat"
    Length = "length"
    Element = "element"
    Concat = "concat"
    Append = "append"
    Slice = "slice"
    MakeRecord = "make_record"
    MakeObject = "make_object"
    FrameObject = "frame_object"
    Raise = "raise"
    Catch = "catch"
    Tag = "tag"
    Equal = "equal"
    Copy = "copy"
    ElementRef = "element_ref"
    Swap = "swap"
    New = "new"
    NewPointer = "new_pointer"
    PointTo = "point_to"
    Deref = "deref"
    PointerState = "pointer_state"
    PointerKey = "pointer_key"
    Dispose = "dispose"
    Resume = "resume"
    Suspend = "suspend";
    ConstantList = "constant_list"
    Field = "field"
    MakeVariant = "make_variant"
    Payload = "payload"
    FieldRef = "field_ref"
    PayloadRef = "payload_ref"
    MakeClosure = "make_closure"
    Capture = "capture"
    Spawn = "spawn"
    Allocate = "allocate"
    ObjectRef = "object_ref"
}
