//! The driver of the uncol toolchain.
