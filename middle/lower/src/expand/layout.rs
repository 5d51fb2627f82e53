//! Where the parts of objects lie. A layout depends on the type and the word size alone.
//!
//! Objects have no header: the collector knows their size and traced words from the block that
//! they lie in, so the traced words of each object are side by side.

use cranelift_entity::EntityRef;
use uncol_ir::{Access, Datum, HighOp, Region, Type, Types, WordSize};

/// A list starts with its length and its capacity, both `i32`. `rt/common` relies on this.
pub(crate) const LIST_HEADER: i32 = uncol_optimise::LIST_HEADER;
/// How many elements a list has room for.
pub(crate) const CAPACITY: Access = access(Type::I32, 4, BOOKKEEPING);
/// A variant's tag.
pub(crate) const TAG: Access = access(Type::I32, 0, FIXED);

/// What only the code that lowering generates reads and writes.
pub(crate) const BOOKKEEPING: Region = Region(2);
/// What never changes once its object is made: tags, and the contents of closures.
pub(crate) const FIXED: Region = Region::FIXED;
/// Variables of different types never overlap, so each type has a region from here on.
const FIRST_VARIABLES: u32 = 4;

/// The first region after those of the variables of all `types`.
pub(crate) fn first_unused_region(types: &Types) -> u32 {
    FIRST_VARIABLES + types.iter().count() as u32
}

/// An access to a `ty` at `offset` in `region`.
pub(crate) const fn access(ty: Type, offset: i32, region: Region) -> Access {
    Access { ty, offset, region, volatile: false }
}

/// The machine type that stands for `ty`.
pub(crate) fn machine_type(ty: Type, word: WordSize) -> Type {
    match ty {
        Type::WORD => word.integer(),
        _ if ty.is_traced() => Type::PTR,
        _ => ty,
    }
}

/// The region of the variables of the high type `ty`.
pub(crate) fn variables_of(ty: Type) -> Region {
    Region(FIRST_VARIABLES + ty.index() as u32)
}

/// An access to a variable of the high type `ty`.
pub(crate) fn variable(ty: Type, offset: i32, word: WordSize) -> Access {
    access(machine_type(ty, word), offset, variables_of(ty))
}

/// The offset of the field of type `ty` that follows so many others in an object of high IR. Each
/// narrow field takes a word, so objects that start with the same fields agree on their places.
pub(crate) fn object_field(narrow: u32, wide: u32, ty: Type, word: WordSize) -> u32 {
    (narrow * word.bytes()).next_multiple_of(ty.size(word)) + wide * 8
}

/// Puts the fields of a constant object of high IR in their places.
pub(crate) fn pad_object(fields: &[Datum], word: WordSize) -> Vec<Datum> {
    let (mut data, mut end) = (Vec::new(), 0_u64);
    let mut place = |field: Datum| {
        let size = field.size(word);
        let start = end.next_multiple_of(size.max(word.bytes().into()));
        data.extend((start > end).then(|| Datum::Zeros((start - end) as u32)));
        data.push(field);
        end = start + size;
    };
    for field in fields {
        match field {
            Datum::Scalars(ty, items) => {
                items.iter().for_each(|&item| place(Datum::Scalars(*ty, vec![item])));
            }
            address => place(address.clone()),
        }
    }
    data
}

/// An object with a fixed number of parts.
pub(crate) struct Shape {
    /// Each part's distance from the object's start.
    pub offsets: Vec<i32>,
    /// The operation that makes such an object.
    pub allocate: HighOp,
}

impl Shape {
    /// Lays out `parts` after `header` untraced bytes: the traced first, then the largest.
    pub(crate) fn new(header: u32, parts: &[Type], word: WordSize) -> Self {
        let mut order: Vec<usize> = (0..parts.len()).collect();
        order.sort_by_key(|&part| {
            (!parts[part].is_traced(), std::cmp::Reverse(parts[part].size(word)))
        });
        let mut offsets = vec![0; parts.len()];
        let mut end = header;
        for part in order {
            let size = parts[part].size(word);
            end = end.next_multiple_of(size) + size;
            offsets[part] = (end - size) as i32;
        }
        let traced = parts.iter().filter(|part| part.is_traced()).count() as u32;
        let first_traced = if traced == 0 { 0 } else { header.div_ceil(word.bytes()) };
        let allocate =
            HighOp::Allocate { size: end.next_multiple_of(8).max(8), first_traced, traced };
        Self { offsets, allocate }
    }

    /// An object of high IR, whose `fields` keep their order.
    pub(crate) fn object(fields: &[Type], word: WordSize) -> Self {
        let (mut offsets, mut end) = (Vec::with_capacity(fields.len()), 0_u32);
        for field in fields {
            let size = field.size(word).max(word.bytes());
            end = end.next_multiple_of(size) + size;
            offsets.push((end - size) as i32);
        }
        let first_traced = fields.iter().position(|field| field.is_traced()).unwrap_or(0) as u32;
        let traced = fields.iter().filter(|field| field.is_traced()).count() as u32;
        let allocate =
            HighOp::Allocate { size: end.next_multiple_of(8).max(8), first_traced, traced };
        Self { offsets, allocate }
    }

    /// A variant that holds a `payload`, after its tag.
    pub(crate) fn variant(payload: Type, word: WordSize) -> Self {
        Self::new(4, &[payload], word)
    }

    /// A closure that holds `captures`, after the address of its function.
    pub(crate) fn closure(captures: &[Type], word: WordSize) -> Self {
        Self::new(word.bytes(), captures, word)
    }
}
