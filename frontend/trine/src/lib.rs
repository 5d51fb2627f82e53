//! The TRINE frontend.
