//! Gives each cell its handler: the function that runs one or more steps, and dispatches the next.

use uncol_bytecode::Opcode;

use super::action::{Action, Addressing, Fields, Form, Size};
use super::idioms::{Idiom, Link};
use super::operators as op;
use super::state::{self, Cell, Handler, State, Stop};
use super::steps::*;

/// # Safety
///
/// The arguments are a valid [`State`], whose cell was made for `S`.
pub unsafe fn handler<S: Step>(
    cell: *const Cell,
    registers: *mut u64,
    memory: *mut u8,
    calls: *mut state::Call,
) -> Stop {
    let mut state = State { cell, registers, memory, calls, last: 0 };
    match S::run(&mut state) {
        Flow::Next => {
            state.advance();
            state.dispatch()
        }
        Flow::Jumped if state.must_unwind() => state.stop(Stop::Unwind),
        Flow::Jumped => state.dispatch(),
        Flow::Stop(why) => state.stop(why),
    }
}

/// The cells for `steps`. Each runs as many of those after it as a handler can.
pub fn cells(steps: &[(Action, Fields)]) -> Vec<Cell> {
    let outlines = outlines(steps);
    let idioms: Vec<Option<Idiom>> =
        (0..steps.len()).map(|at| Idiom::find(&outlines[at..])).collect();
    let cell = |(at, &(action, fields)): (usize, &(Action, Fields))| {
        let handler = match idioms[at] {
            Some(idiom) => idiom.handler(idioms.get(at + idiom.cells).copied().flatten()),
            None => single(action),
        };
        Cell { handler, fields }
    };
    steps.iter().enumerate().map(cell).collect()
}

fn outlines(steps: &[(Action, Fields)]) -> Vec<(Action, Link)> {
    let mut last = None;
    let outline = |&(action, Fields { a, b, d, .. }): &(Action, Fields)| {
        let [reads_a, reads_b, reads_d] = action.reads();
        let link = match last {
            Some(last) if reads_d && d == last => Link::D,
            Some(last) if reads_a && a == last => Link::A,
            Some(last) if reads_b && b == last => Link::B,
            _ => Link::None,
        };
        last = action.has_result().then_some(d).or(last);
        (action, link)
    };
    steps.iter().map(outline).collect()
}

fn single(action: Action) -> Handler {
    match action {
        Action::Compute(opcode, form)
        | Action::Checked(opcode, form)
        | Action::If(opcode, form) => operation(opcode, form),
        Action::Load(size, addressing)
        | Action::Store(size, addressing)
        | Action::StoreConstant(size, addressing) => match size {
            Size::Bits8 => access::<u8>(action, addressing),
            Size::Bits16 => access::<u16>(action, addressing),
            Size::Bits32 => access::<u32>(action, addressing),
            Size::Bits64 => access::<u64>(action, addressing),
        },
        Action::IfWithin32 => handler::<IfWithin32<A>>,
        Action::IfWithin64 => handler::<IfWithin64<A>>,
        Action::IfNotSmaller => handler::<IfNotSmaller<A>>,
        Action::Quotient => handler::<Quotient>,
        Action::Remainder => handler::<Remainder>,
        Action::Index => handler::<Compute<op::Add32, A, Scaled>>,
        Action::Frame => handler::<Frame>,
        Action::Copy => handler::<Copy>,
        Action::Clear => handler::<Clear>,
        Action::Jump => handler::<Jump>,
        Action::Call => handler::<Call>,
        Action::CallIndirect => handler::<CallIndirect>,
        Action::TailCall => handler::<TailCall>,
        Action::TailCallIndirect => handler::<TailCallIndirect>,
        Action::Return => handler::<Return<A>>,
        Action::ReturnConstant => handler::<Return<K>>,
        Action::Burn => handler::<Burn<K>>,
        Action::BurnBytes => handler::<Burn<Chunks>>,
        Action::Stop => handler::<Ask>,
    }
}

fn access<Unit: Scalar>(action: Action, addressing: Addressing) -> Handler {
    fn at<Unit: Scalar, Address: Source>(action: Action) -> Handler {
        match action {
            Action::Load(..) => handler::<Load<Unit, Address>>,
            Action::Store(..) => handler::<Store<Unit, Address, D>>,
            _ => handler::<Store<Unit, Address, High>>,
        }
    }
    match addressing {
        Addressing::Absolute => at::<Unit, Absolute>(action),
        Addressing::Based => at::<Unit, Based<A>>(action),
        Addressing::Indexed => at::<Unit, Indexed>(action),
    }
}

macro_rules! in_form {
    ($step:ident, $operator:ident, $form:expr) => {
        match $form {
            Form::AB => handler::<$step<op::$operator, A, B>>,
            Form::AK => handler::<$step<op::$operator, A, K>>,
            Form::KB => handler::<$step<op::$operator, K, B>>,
        }
    };
}

macro_rules! operations {
    ($opcode:expr, $form:expr;
     compute: $($computed:ident)*;
     checked: $($checked:ident)*;
     branch: $($branch:ident $test:ident,)*) => {
        match $opcode {
            $(Opcode::$computed => in_form!(Compute, $computed, $form),)*
            $(Opcode::$checked => in_form!(Checked, $checked, $form),)*
            $(Opcode::$branch => in_form!(If, $test, $form),)*
            _ => handler::<Ask>,
        }
    };
}

fn operation(opcode: Opcode, form: Form) -> Handler {
    operations! {
        opcode, form;
        compute:
            Move ExtendS ExtendU IntToFloat FloatToInt
            Add32 Sub32 Mul32 DivS32 DivU32 RemS32 RemU32 And32 Or32 Xor32 Shl32 ShrU32 ShrS32
            Add64 Sub64 Mul64 DivS64 DivU64 RemS64 RemU64 And64 Or64 Xor64 Shl64 ShrU64 ShrS64
            AddF SubF MulF DivF NegF AbsF SqrtF
            Eq32 Ne32 LtS32 LeS32 LtU32 LeU32 Eq64 Ne64 LtS64 LeS64 LtU64 LeU64 EqF NeF LtF LeF;
        checked:
            CheckedAdd CheckedSub CheckedMul;
        branch:
            IfEq32 Eq32, IfNe32 Ne32, IfLtS32 LtS32, IfLeS32 LeS32, IfLtU32 LtU32, IfLeU32 LeU32,
            IfEq64 Eq64, IfNe64 Ne64, IfLtS64 LtS64, IfLeS64 LeS64, IfLtU64 LtU64, IfLeU64 LeU64,
            IfEqF EqF, IfNeF NeF, IfLtF LtF, IfLeF LeF, IfNotLtF NotLtF, IfNotLeF NotLeF,
    }
}
