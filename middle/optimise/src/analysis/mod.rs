//! What passes need to know of a function or a module. Nothing here changes the IR.

pub mod attention;
pub mod call_graph;
pub mod effects;
pub mod flow;
pub mod liveness;
pub mod loops;
pub mod outside;
pub mod waves;
