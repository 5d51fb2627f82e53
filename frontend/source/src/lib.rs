//! Source files, their decoding, and diagnostics.
