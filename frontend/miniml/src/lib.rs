//! The MiniML frontend.
