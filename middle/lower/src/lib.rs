//! The way from high IR to low IR.
