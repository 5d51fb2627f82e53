//! A simulator of RV32IM boards.
