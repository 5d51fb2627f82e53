//! What lowering tells the optimiser of the regions that it has made.

use rustc_hash::FxHashMap;
use uncol_ir::Region;

/// Where a list's first element lies. Its length is the `i32` at its start.
pub const LIST_HEADER: i32 = 8;

/// The regions of which something is known.
pub type Regions = FxHashMap<Region, Occupant>;

/// What lies in a region. An address found there is null, or leads to an object of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occupant {
    /// One field of one type of record. Each value there was once stored to this region.
    Field,
    /// The elements of one type of list. Each was once stored to this region, or is constant data.
    Element {
        /// The least and the greatest integer in that data.
        constants: Option<(i64, i64)>,
    },
    /// Any variables of one type.
    Variable,
}
