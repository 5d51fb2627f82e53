//! The portable bytecode: its format, code generator and verifier.
