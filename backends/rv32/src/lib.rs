//! The RV32IM back end: from low IR to relocatable objects, and from objects to an image.
//!
//! [`compile`] gives an [`Object`](object::Object), which can be listed as assembly or written as
//! ELF. [`link::link`] places objects in a board's memory and gives an [`Image`](image::Image).
//! Nothing here knows a device; `uncol-bare` adds the start-up code and the drivers.

pub mod assembler;
mod codegen;
pub mod image;
pub mod isa;
pub mod link;
pub mod object;
pub mod symbols;

pub use codegen::{
    CompileError, Floors, LEAST_INT, Options, STACK_LIMIT, TARGET, compile, compile_with,
};
