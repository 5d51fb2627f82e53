//! The sequences of steps that compiled programs spend their time in.
//!
//! An *idiom* is a step, or a few that together make one operation of a source language, such as
//! indexing with its checks. Within an idiom a result passes on in a host register. Any two idioms
//! that are likely to meet have a handler of their own, so one dispatch runs several instructions.
//! Each step keeps its cell, which makes a jump into the middle of a sequence no special case.

use uncol_bytecode::Opcode::*;

use super::action::Action::{self, *};
use super::action::Addressing::{Absolute, Based, Indexed};
use super::action::Form::{AB, AK, KB};
use super::action::Size::{Bits8, Bits16, Bits32, Bits64};
use super::handlers::handler;
use super::operators as op;
use super::state::Handler;
use super::steps::{self as step, A, B, D, High, K, Last, Step};

/// Which of a step's registers holds the result of the latest step that has one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    A,
    B,
    D,
    None,
}

/// An idiom that was found at some cell.
#[derive(Clone, Copy)]
pub struct Idiom {
    family: Family,
    /// Its place within its family.
    index: usize,
    pub cells: usize,
}

/// Floats and wide integers seldom meet, and nothing follows an ending.
#[derive(Clone, Copy)]
enum Family {
    Narrow,
    Float,
    Wide,
    Ending,
}

/// The step that runs these one after another.
macro_rules! sequence {
    ($step:ty) => { $step };
    ($first:ty, $($rest:ty),+) => { ($first, sequence!($($rest),+)) };
}

/// A step's action, and its link if that matters.
macro_rules! outline {
    ($action:pat) => {
        ($action, _)
    };
    ($action:pat, $link:ident) => {
        ($action, Link::$link)
    };
}

/// Declares a family. Its idioms are tried in order, so a longer one comes before its beginning.
/// `in` names the register that holds the latest result, which the step then takes as `Last`.
macro_rules! family {
    ($family:ident: $([$($action:pat $(in $link:ident)?),+] => $($step:ty),+;)*) => {
        struct $family;

        impl $family {
            const ALONE: &[Handler] = &[$(handler::<sequence!($($step),+)>),*];

            fn find(outlines: &[(Action, Link)]) -> Option<Idiom> {
                let mut indices = 0..;
                $(
                    let index = indices.next()?;
                    if let [$(outline!($action $(, $link)?),)+ rest @ ..] = outlines {
                        let cells = outlines.len() - rest.len();
                        return Some(Idiom { family: Family::$family, index, cells });
                    }
                )*
                None
            }
        }

        impl<First: Step> After<First> for $family {
            const HANDLERS: &[Handler] = &[$(handler::<(First, sequence!($($step),+))>),*];
        }

        impl<Second> Before<Second> for $family
        where
            $(Second: After<sequence!($($step),+)>,)*
        {
            const PAIRS: &[&[Handler]] = &[$(<Second as After<sequence!($($step),+)>>::HANDLERS),*];
        }
    };
}

/// The handlers that run `First` and then each idiom of a family.
trait After<First> {
    const HANDLERS: &[Handler];
}

/// The handlers that run each idiom of a family, and then each of the family `Second`.
trait Before<Second> {
    const PAIRS: &[&[Handler]];
}

impl Idiom {
    /// The idiom that `outlines` start with.
    pub fn find(outlines: &[(Action, Link)]) -> Option<Self> {
        [Ending::find, Float::find, Wide::find, Narrow::find].iter().find_map(|find| find(outlines))
    }

    /// The handler that runs this idiom, and if it can the `next` one too.
    pub fn handler(self, next: Option<Self>) -> Handler {
        let pair =
            next.and_then(|next| Some(pairs(self.family, next.family)?[self.index][next.index]));
        pair.unwrap_or(
            match self.family {
                Family::Narrow => Narrow::ALONE,
                Family::Float => Float::ALONE,
                Family::Wide => Wide::ALONE,
                Family::Ending => Ending::ALONE,
            }[self.index],
        )
    }
}

fn pairs(first: Family, second: Family) -> Option<&'static [&'static [Handler]]> {
    macro_rules! meet {
        ($($first:ident: $($second:ident)*;)*) => {
            match (first, second) {
                _ if !cfg!(pairs) => None,
                $($((Family::$first, Family::$second) => Some(<$first as Before<$second>>::PAIRS),)*)*
                _ => None,
            }
        };
    }
    meet! {
        Narrow: Narrow Float Wide Ending;
        Float: Narrow Float Ending;
        Wide: Narrow Wide Ending;
    }
}

type Do<Op, Left = A, Right = B> = step::Compute<Op, Left, Right>;
type Try<Op, Left = A, Right = B> = step::Checked<Op, Left, Right>;
type Test<Op, Left = A, Right = B> = step::If<Op, Left, Right>;
type Range<Value = A> = step::IfWithin32<Value>;
type Field<Unit, Base = A> = step::Load<Unit, step::Based<Base>>;
type Element<Unit> = step::Load<Unit, step::Indexed>;
type SetField<Unit, Value = D> = step::Store<Unit, step::Based<A>, Value>;
type SetElement<Unit, Value = D> = step::Store<Unit, step::Indexed, Value>;
type Global = step::Load<u32, step::Absolute>;
type SetGlobal<Value> = step::Store<u32, step::Absolute, Value>;
type Bounds<Length = A> = Test<op::LeU32, Length>;
type Finite = step::IfNotSmaller<Last>;
type Assign = Do<op::Move>;

family! { Narrow:
    // Allocation, and globals.
    [Load(Bits32, Absolute), Load(Bits32, Absolute), If(IfEq32, AB) in B,
        Compute(Add32, AK), Store(Bits32, Absolute) in D]
        => Global, Global, Test<op::Eq32, A, Last>, Do<op::Add32, A, K>, SetGlobal<Last>;
    [Load(Bits32, Absolute), IfWithin32 in A] => Global, Range<Last>;
    [Load(Bits32, Absolute)] => Global;
    [Store(Bits32, Absolute)] => SetGlobal<D>;
    [StoreConstant(Bits32, Absolute)] => SetGlobal<High>;

    // Elements, with the checks of their index and their value.
    [Load(Bits32, Based), If(IfLeU32, AB) in A, Load(Bits32, Indexed), IfWithin32 in A]
        => Field<u32>, Bounds<Last>, Element<u32>, Range<Last>;
    [Load(Bits32, Based), If(IfLeU32, AB) in A] => Field<u32>, Bounds<Last>;
    [If(IfLeU32, AB), Load(Bits32, Indexed), IfWithin32 in A] => Bounds, Element<u32>, Range<Last>;
    [Load(Bits32, Indexed), IfWithin32 in A] => Element<u32>, Range<Last>;
    [Load(Bits32, Indexed)] => Element<u32>;
    [Load(Bits16, Indexed), IfWithin32 in A] => Element<u16>, Range<Last>;
    [Load(Bits16, Indexed)] => Element<u16>;
    [Load(Bits8, Indexed), IfWithin32 in A, IfWithin32 in A]
        => Element<u8>, Range<Last>, Range<Last>;
    [Load(Bits8, Indexed)] => Element<u8>;
    [Store(Bits32, Indexed)] => SetElement<u32>;
    [Store(Bits16, Indexed)] => SetElement<u16>;
    [StoreConstant(Bits8, Indexed)] => SetElement<u8, High>;

    // Fields, variable parameters and roots.
    [Load(Bits32, Based), IfWithin32 in A] => Field<u32>, Range<Last>;
    [Load(Bits32, Based), Load(Bits32, Based) in A] => Field<u32>, Field<u32, Last>;
    [Load(Bits32, Based)] => Field<u32>;
    [Load(Bits8, Based)] => Field<u8>;
    [Load(Bits64, Based)] => Field<u64>;
    [Store(Bits32, Based), StoreConstant(Bits32, Based)] => SetField<u32>, SetField<u32, High>;
    [Store(Bits32, Based), Store(Bits32, Based)] => SetField<u32>, SetField<u32>;
    [Store(Bits32, Based)] => SetField<u32>;
    [StoreConstant(Bits32, Based)] => SetField<u32, High>;
    [Store(Bits8, Based)] => SetField<u8>;
    [Store(Bits64, Based)] => SetField<u64>;

    // Arguments.
    [Compute(Move, AK), Compute(Move, AK)] => Assign, Assign;
    [Compute(Move, AK)] => Assign;
    [Compute(Move, KB)] => Do<op::Move, K>;
    [Action::Frame] => step::Frame;

    // Arithmetic, and the ends of loops.
    [Compute(Add32, AK), IfWithin32 in A] => Do<op::Add32, A, K>, Range<Last>;
    [Compute(Add32, AK), If(IfLtS32, AB) in A] => Do<op::Add32, A, K>, Test<op::LtS32, Last>;
    [Compute(Add32, AK)] => Do<op::Add32, A, K>;
    [Compute(Add32, AB)] => Do<op::Add32>;
    [Compute(Sub32, AB)] => Do<op::Sub32>;
    [Compute(Mul32, AK)] => Do<op::Mul32, A, K>;
    [Compute(And32, AK)] => Do<op::And32, A, K>;
    [Compute(ShrU32, AK)] => Do<op::ShrU32, A, K>;
    [Compute(RemS32, AB)] => Do<op::RemS32>;
    [Action::Quotient] => step::Quotient;
    [Action::Remainder] => step::Remainder;
    [Checked(CheckedAdd, AK)] => Try<op::CheckedAdd, A, K>;
    [Checked(CheckedAdd, AB)] => Try<op::CheckedAdd>;
    [Checked(CheckedSub, AB)] => Try<op::CheckedSub>;
    [Checked(CheckedMul, AK)] => Try<op::CheckedMul, A, K>;
    [Checked(CheckedMul, AB)] => Try<op::CheckedMul>;

    // Branches and checks.
    [IfWithin32, IfWithin32] => Range, Range;
    [IfWithin32] => Range;
    [If(IfLeU32, AB)] => Bounds;
    [If(IfLtU32, AB)] => Test<op::LtU32>;
    [If(IfLtS32, AB)] => Test<op::LtS32>;
    [If(IfLeS32, AB)] => Test<op::LeS32>;
    [If(IfEq32, AB)] => Test<op::Eq32>;
    [If(IfNe32, AB)] => Test<op::Ne32>;
}

family! { Float:
    [Load(Bits32, Based), If(IfLeU32, AB) in A, Load(Bits64, Indexed)]
        => Field<u32>, Bounds<Last>, Element<u64>;
    [If(IfLeU32, AB), Load(Bits64, Indexed)] => Bounds, Element<u64>;
    [Load(Bits64, Indexed)] => Element<u64>;
    [Store(Bits64, Indexed)] => SetElement<u64>;
    [Load(Bits64, Based), Load(Bits64, Based)] => Field<u64>, Field<u64>;
    [Compute(AddF, AB), IfNotSmaller in A] => Do<op::AddF>, Finite;
    [Compute(AddF, AK), IfNotSmaller in A] => Do<op::AddF, A, K>, Finite;
    [Compute(SubF, AB), IfNotSmaller in A] => Do<op::SubF>, Finite;
    [Compute(MulF, AB), IfNotSmaller in A] => Do<op::MulF>, Finite;
    [Compute(MulF, AK), IfNotSmaller in A] => Do<op::MulF, A, K>, Finite;
    [Compute(DivF, AB), IfNotSmaller in A] => Do<op::DivF>, Finite;
    [Compute(MulF, AB), Compute(AddF, AB) in B, IfNotSmaller in A]
        => Do<op::MulF>, Do<op::AddF, A, Last>, Finite;
    [Compute(MulF, AB), Compute(SubF, AB) in B, IfNotSmaller in A]
        => Do<op::MulF>, Do<op::SubF, A, Last>, Finite;
    [Compute(MulF, AB)] => Do<op::MulF>;
    [Compute(AddF, AB)] => Do<op::AddF>;
    [Compute(SubF, AB)] => Do<op::SubF>;
    [If(IfNeF, AB)] => Test<op::NeF>;
}

family! { Wide:
    [IfWithin64] => step::IfWithin64<A>;
    [Compute(Add64, AK)] => Do<op::Add64, A, K>;
    [Compute(Add64, AB)] => Do<op::Add64>;
    [Compute(Sub64, AB)] => Do<op::Sub64>;
    [Compute(Mul64, AK)] => Do<op::Mul64, A, K>;
    [Compute(Mul64, AB)] => Do<op::Mul64>;
    [Compute(DivS64, AK)] => Do<op::DivS64, A, K>;
    [If(IfEq64, AB)] => Test<op::Eq64>;
    [If(IfNe64, AB)] => Test<op::Ne64>;
    [If(IfLtS64, AB)] => Test<op::LtS64>;
    [If(IfLeS64, AB)] => Test<op::LeS64>;
}

family! { Ending:
    [Action::Jump] => step::Jump;
    [Compute(Move, AK), Action::Call] => Assign, step::Call;
    [Compute(Move, AK), Action::CallIndirect] => Assign, step::CallIndirect;
    [Compute(Move, AK), Action::TailCallIndirect] => Assign, step::TailCallIndirect;
    [Action::Call] => step::Call;
    [Action::CallIndirect] => step::CallIndirect;
    [Action::TailCall] => step::TailCall;
    [Action::TailCallIndirect] => step::TailCallIndirect;
    [Action::Return] => step::Return<A>;
    [ReturnConstant] => step::Return<K>;
}
