//! The symbols through which compiled code, start-up code and the linker find each other.

/// Where an image starts.
pub const START: &str = "_start";
/// The compiled program's entry function.
pub const MAIN: &str = "__uncol_main";
/// Where a program starts that has no such entry.
pub const C_MAIN: &str = "main";
/// Absolute: the bytes that unchecked functions may use below the stack's limit.
pub const STACK_RESERVE: &str = "__uncol_stack_reserve";
/// Absolute: the smallest stack on which the program can start, and report an overflow.
pub const STACK_LEAST: &str = "__uncol_stack_least";

/// The value of `gp`, which reaches the first 4 KiB of variables.
pub const GLOBAL_POINTER: &str = "__global_pointer$";
/// Where the image keeps the first values of initialised variables.
pub const DATA_LOAD: &str = "__data_load";
/// The start of the initialised variables.
pub const DATA_START: &str = "__data_start";
/// The end of the initialised variables, and the start of those that begin as zero.
pub const BSS_START: &str = "__bss_start";
/// The end of the variables, and the start of the heap.
pub const HEAP_START: &str = "__heap_start";
/// Absolute: the heap's size.
pub const HEAP_SIZE: &str = "__heap_size";
/// The end of RAM, from which the stack grows down.
pub const STACK_TOP: &str = "__stack_top";

/// The symbols that the linker defines, unless an object does.
pub(crate) const PROVIDED: [&str; 7] =
    [GLOBAL_POINTER, DATA_LOAD, DATA_START, BSS_START, HEAP_START, HEAP_SIZE, STACK_TOP];

/// Whether the toolchain needs `name` for itself.
pub(crate) fn is_reserved(name: &str) -> bool {
    name == START || name.starts_with("__uncol_") || PROVIDED.contains(&name)
}
