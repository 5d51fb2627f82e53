//! Boards, start-up code and drivers for bare-metal RV32.
