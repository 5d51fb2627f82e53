//! The RV32IM back end and linker.
