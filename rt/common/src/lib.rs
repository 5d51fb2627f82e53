//! The runtime that all targets share, written in TRINE.
