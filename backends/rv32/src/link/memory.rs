//! The memory that an image is linked for, and the same as a script for other linkers.

use crate::symbols::{
    BSS_START, DATA_LOAD, DATA_START, GLOBAL_POINTER, HEAP_SIZE, HEAP_START, STACK_LEAST,
    STACK_TOP, START,
};

/// No stack reaches below this address, so that making a small frame never wraps around.
pub(super) const LOWEST_HEAP: u32 = 2048;
/// How far `gp` lies into the variables.
pub(super) const GLOBAL_POINTER_BIAS: u32 = 2048;

/// A range of addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    /// The first address.
    pub origin: u32,
    /// The number of bytes.
    pub size: u32,
}

impl Region {
    /// The address after the last.
    pub fn end(self) -> u64 {
        u64::from(self.origin) + u64::from(self.size)
    }

    /// Whether `address` lies in it.
    pub fn contains(self, address: u32) -> bool {
        (self.origin.into()..self.end()).contains(&address.into())
    }
}

/// A board's memory. RAM holds the variables, then the heap, and at its end the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryMap {
    /// Where code and constants go; without it, they go to the start of RAM.
    pub flash: Option<Region>,
    /// The RAM.
    pub ram: Region,
    /// The stack's size.
    pub stack: u32,
    /// The heap's size; without it, the heap takes the RAM that is left.
    pub heap: Option<u32>,
}

impl MemoryMap {
    /// Where the image starts.
    pub fn code_origin(&self) -> u32 {
        self.flash.unwrap_or(self.ram).origin
    }

    /// A script with which GNU `ld` and `ld.lld` lay out an image as our linker does.
    pub fn linker_script(&self) -> String {
        let region = |name, Region { origin, size }| {
            format!("  {name} : ORIGIN = {origin:#x}, LENGTH = {size:#x}\n")
        };
        let flash = self.flash.map(|flash| region("flash (rx)", flash)).unwrap_or_default();
        let ram = region("ram (rwx)", self.ram);
        let code = if self.flash.is_some() { "flash" } else { "ram" };
        let skip_null = if self.flash.is_some() && self.ram.origin == 0 { " 8" } else { "" };
        let stack = self.stack;
        let room = format!("{STACK_TOP} - {stack} - {HEAP_START}");
        let heap = self.heap.map_or(room, |size| size.to_string());
        format!(
            "OUTPUT_ARCH(riscv)
ENTRY({START})
MEMORY {{
{flash}{ram}}}
PHDRS {{ code PT_LOAD FLAGS(5); data PT_LOAD FLAGS(6); }}
SECTIONS {{
  .text : {{ KEEP(*(.text.{START})) *(.text .text.*) }} > {code} :code
  .rodata : {{ *(.rodata .rodata.* .srodata .srodata.*) . = ALIGN(16); }} > {code}
  .data{skip_null} : ALIGN(16) {{
    {DATA_START} = .;
    *(.data .data.* .sdata .sdata.*)
    . = ALIGN(8);
  }} > ram AT > {code} :data
  .bss (NOLOAD) : {{
    {BSS_START} = .;
    *(.sbss .sbss.* .bss .bss.* COMMON)
    . = ALIGN(8);
  }} > ram
  {HEAP_START} = MAX(ABSOLUTE(.), {LOWEST_HEAP});
  .uncol.board 0 : {{ KEEP(*(.uncol.board)) }}
  /DISCARD/ : {{ *(.eh_frame) }}
}}
{DATA_LOAD} = LOADADDR(.data);
{GLOBAL_POINTER} = {DATA_START} + {GLOBAL_POINTER_BIAS};
{STACK_TOP} = ORIGIN(ram) + LENGTH(ram);
{HEAP_SIZE} = {heap};
ASSERT({HEAP_START} + {} + {stack} <= {STACK_TOP}, \"the image does not fit in RAM\")
ASSERT(!DEFINED({STACK_LEAST}) || {STACK_LEAST} <= {stack}, \"the stack is too small\")
",
            self.heap.unwrap_or(0)
        )
    }
}
