//! The steps: a type for each [`Action`](super::Action). A pair of steps is a step too, which
//! runs two cells for one dispatch.

use std::hint::cold_path;
use std::marker::PhantomData;

use super::action::Fields;
use super::operators::Operator;
use super::state::{State, Stop};

/// The meaning of one or more cells.
pub trait Step {
    /// Runs from the state's cell.
    fn run(state: &mut State) -> Flow;
}

/// What follows a step.
pub enum Flow {
    /// The cell after the state's.
    Next,
    /// The state's cell.
    Jumped,
    Stop(Stop),
}

impl<First: Step, Second: Step> Step for (First, Second) {
    #[inline(always)]
    fn run(state: &mut State) -> Flow {
        match First::run(state) {
            Flow::Next => {
                state.advance();
                Second::run(state)
            }
            other => other,
        }
    }
}

/// Where an operand or an address comes from.
pub trait Source {
    fn read(state: &State) -> u64;
}

macro_rules! sources {
    ($($name:ident $(<$base:ident>)? |$state:pat_param, $fields:pat_param| $bits:expr;)*) => {$(
        pub struct $name$(<$base>(PhantomData<$base>))?;

        impl$(<$base: Source>)? Source for $name$(<$base>)? {
            #[inline(always)]
            fn read(state: &State) -> u64 {
                let ($state, $fields) = (state, state.fields());
                $bits
            }
        }
    )*};
}

sources! {
    A |state, fields| state.get(fields.a);
    B |state, fields| state.get(fields.b);
    D |state, fields| state.get(fields.d);
    Last |state, _| state.last;
    K |_, fields| fields.k;
    High |_, fields| fields.high().into();
    Chunks |state, fields| (state.get(fields.b) as u32 / 16).into();
    Absolute |_, fields| fields.offset as u64;
    Based<Base> |state, fields| Base::read(state).wrapping_add(fields.offset as u64);
    Scaled |state, fields| state.get(fields.b).wrapping_mul(fields.k);
    Indexed |state, _| Based::<A>::read(state).wrapping_add(Scaled::read(state));
}

macro_rules! steps {
    ($($name:ident $(<$($param:ident: $bound:ident),*>)? |$state:pat_param| $body:block)*) => {$(
        pub struct $name$(<$($param),*>(PhantomData<($($param,)*)>))?;

        impl$(<$($param: $bound),*>)? Step for $name$(<$($param),*>)? {
            #[inline(always)]
            fn run($state: &mut State) -> Flow $body
        }
    )*};
}

steps! {
    Compute<Op: Operator, Left: Source, Right: Source> |state| {
        give(state, Op::apply(Left::read(state), Right::read(state)))
    }

    Checked<Op: Operator, Left: Source, Right: Source> |state| {
        let exact = Op::apply(Left::read(state), Right::read(state)) as i64;
        if !(-i64::from(i32::MAX)..=i64::from(i32::MAX)).contains(&exact) {
            cold_path();
            return Jump::run(state);
        }
        give(state, (exact as u32).into())
    }

    If<Op: Operator, Left: Source, Right: Source> |state| {
        jump_if(Op::apply(Left::read(state), Right::read(state)) != 0, state)
    }

    IfWithin32<Value: Source> |state| {
        let (value, fields) = (Value::read(state) as u32, state.fields());
        jump_if(value.wrapping_sub(fields.low()) <= fields.high(), state)
    }

    IfWithin64<Value: Source> |state| {
        let (value, fields) = (Value::read(state), state.fields());
        jump_if(value.wrapping_sub(fields.k) <= Fields::halves(fields.d, fields.b), state)
    }

    IfNotSmaller<Value: Source> |state| {
        let (value, bound) = (f64::from_bits(Value::read(state)), f64::from_bits(state.fields().k));
        if value.abs() < bound {
            return Flow::Next;
        }
        cold_path();
        Jump::run(state)
    }

    Load<Unit: Scalar, Address: Source> |state| {
        give(state, Unit::load(state, Address::read(state) as u32))
    }

    Store<Unit: Scalar, Address: Source, Value: Source> |state| {
        Unit::store(state, Address::read(state) as u32, Value::read(state));
        Flow::Next
    }

    Quotient |state| {
        give(state, (quotient(state) as u32).into())
    }

    Remainder |state| {
        let multiple = quotient(state).wrapping_mul(state.fields().offset);
        give(state, (A::read(state) as u32).wrapping_sub(multiple as u32).into())
    }

    Frame |state| {
        give(state, state.frame().into())
    }

    Copy |state| {
        let (to, from, size) = (D::read(state), A::read(state), B::read(state));
        next_if_inside(state.copy(to as u32, from as u32, size as u32))
    }

    Clear |state| {
        next_if_inside(state.clear(D::read(state) as u32, B::read(state) as u32))
    }

    Jump |state| {
        state.jump();
        Flow::Jumped
    }

    Call |state| {
        state.push_call(state.fields().low());
        TailCall::run(state)
    }

    TailCall |state| {
        let need = state.fields().high();
        state.jump();
        start_function(state, need)
    }

    CallIndirect |state| {
        call_indirect(state, |state| state.push_call(state.fields().low()))
    }

    TailCallIndirect |state| {
        call_indirect(state, |_| {})
    }

    Return<Value: Source> |state| {
        let result = Value::read(state);
        state.pop_call();
        give(state, result);
        state.advance();
        Flow::Jumped
    }

    Burn<Cost: Source> |state| {
        if state.burn(Cost::read(state)) { Flow::Next } else { Flow::Stop(Stop::OutOfFuel) }
    }

    Ask |_| {
        Flow::Stop(Stop::Asked)
    }
}

#[inline(always)]
fn give(state: &mut State, result: u64) -> Flow {
    state.set(state.fields().d, result);
    state.last = result;
    Flow::Next
}

/// The reciprocal is a little too large, by less than could reach the next whole number. So the
/// product rounds down to the quotient, or for a negative dividend to one below it.
#[inline(always)]
fn quotient(state: &State) -> i32 {
    let Fields { b: sign, k: reciprocal, .. } = *state.fields();
    let dividend = i64::from(A::read(state) as u32 ^ sign) - i64::from(sign);
    let product = i128::from(2 * dividend) * i128::from(reciprocal as i64);
    (product >> 64) as i32 + i32::from(dividend < 0)
}

#[inline(always)]
fn jump_if(holds: bool, state: &mut State) -> Flow {
    if holds { Jump::run(state) } else { Flow::Next }
}

#[inline(always)]
fn next_if_inside(is_inside: bool) -> Flow {
    if is_inside { Flow::Next } else { Flow::Stop(Stop::OutsideMemory) }
}

#[inline(always)]
fn call_indirect(state: &mut State, leave_caller: impl FnOnce(&mut State)) -> Flow {
    let Some(callee) = state.callee(A::read(state) as u32, state.fields().high()) else {
        cold_path();
        return Flow::Stop(Stop::BadCall);
    };
    leave_caller(state);
    state.cell = callee.cell;
    start_function(state, callee.need)
}

#[inline(always)]
fn start_function(state: &State, need: u32) -> Flow {
    if !state.has_room(need) {
        cold_path();
        return Flow::Stop(Stop::Overflow);
    }
    Flow::Jumped
}

/// An unsigned integer as it lies in memory, with its low byte first.
pub trait Scalar {
    fn load(state: &State, address: u32) -> u64;
    fn store(state: &mut State, address: u32, bits: u64);
}

macro_rules! scalars {
    ($($ty:ty),*) => {$(
        impl Scalar for $ty {
            #[inline(always)]
            fn load(state: &State, address: u32) -> u64 {
                Self::from_le_bytes(state.load(address)).into()
            }

            #[inline(always)]
            fn store(state: &mut State, address: u32, bits: u64) {
                state.store(address, (bits as Self).to_le_bytes());
            }
        }
    )*};
}

scalars!(u8, u16, u32, u64);
