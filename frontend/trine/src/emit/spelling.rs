//! Tells whether two expressions without effects are the same one.

use cranelift_entity::EntityRef;

use crate::check::tree::{Builtin, Expr, ExprKind, Place, Root, Step, StepKind};

/// An expression in prefix notation, without its places in the source.
pub type Spelling = Vec<(&'static str, i64)>;

/// The spelling of `expr`, if it has no effects and gives the same value each time.
pub fn spelling(expr: &Expr) -> Option<Spelling> {
    let mut spelling = Vec::new();
    spell(expr, &mut spelling).map(|()| spelling)
}

/// The spelling of the value of `place`, if finding it has no effects.
pub fn spelling_of_place(place: &Place) -> Option<Spelling> {
    let mut spelling = Vec::new();
    spell_place(place, &mut spelling).map(|()| spelling)
}

fn spell(expr: &Expr, out: &mut Spelling) -> Option<()> {
    use Builtin::{Clock, Random, ReadChar, RealRandom, TryChar};
    let mut node = |name, number: i64, operands: &mut dyn Iterator<Item = &Expr>| {
        out.push((name, number));
        for operand in operands {
            spell(operand, out)?;
        }
        out.push(("end", 0));
        Some(())
    };
    let (none, one) = (&mut std::iter::empty(), std::iter::once::<&Expr>);
    match &expr.kind {
        ExprKind::Scalar(number) => node("scalar", *number, none),
        ExprKind::Real(number) => node("real", number.to_bits() as i64, none),
        ExprKind::Text(text) => node("text", text.number().into(), none),
        ExprKind::Standard => node("standard", expr.ty.index() as i64, none),
        ExprKind::List(operands) => node("list", 0, &mut operands.iter()),
        ExprKind::Repeat(operands) => node("repeat", 0, &mut operands.iter()),
        ExprKind::Prod(operands) => node("prod", 0, &mut operands.iter()),
        ExprKind::Sum(number, operand) => node("sum", (*number).into(), &mut one(operand)),
        ExprKind::Concat(operands) => node("++", 0, &mut operands.iter()),
        ExprKind::And(operands) => node("and", 0, &mut operands.iter()),
        ExprKind::Or(operands) => node("or", 0, &mut operands.iter()),
        ExprKind::ToReal(operand) => node("to real", 0, &mut one(operand)),
        ExprKind::Negate(operand) => node("-", 0, &mut one(operand)),
        ExprKind::Not(operand) => node("not", 0, &mut one(operand)),
        ExprKind::Length(operand) => node("length", 0, &mut one(operand)),
        ExprKind::Is(operand) => node("is", 0, &mut one(operand)),
        ExprKind::IsVariant(operand, number) => {
            node("is variant", (*number).into(), &mut one(operand))
        }
        ExprKind::Builtin(Clock | Random | ReadChar | RealRandom | TryChar, _) => None,
        ExprKind::Builtin(builtin, operands) => {
            node("builtin", *builtin as i64, &mut operands.iter())
        }
        ExprKind::Arithmetic(first, links) => {
            node("arithmetic", links.len() as i64, &mut one(first))?;
            links
                .iter()
                .try_for_each(|link| node("operator", link.op as i64, &mut one(&link.operand)))
        }
        ExprKind::Relations(first, links) => {
            node("relations", links.len() as i64, &mut one(first))?;
            links
                .iter()
                .try_for_each(|link| node("relation", link.op as i64, &mut one(&link.operand)))
        }
        ExprKind::Select(base, steps) => {
            node("select", 0, &mut one(base))?;
            spell_steps(steps, out)
        }
        ExprKind::Read(place) => spell_place(place, out),
        _ => None,
    }
}

fn spell_place(place: &Place, out: &mut Spelling) -> Option<()> {
    match &place.root {
        Root::Local(local) => out.push(("local", local.index() as i64)),
        Root::Target(pointer) => {
            out.push(("ref", 0));
            spell(pointer, out)?;
        }
        _ => return None,
    }
    spell_steps(&place.steps, out)
}

fn spell_steps(steps: &[Step], out: &mut Spelling) -> Option<()> {
    out.push(("steps", steps.len() as i64));
    for step in steps {
        let (name, number, operands) = match &step.kind {
            StepKind::Field(number) | StepKind::Variant(number, _) => ("part", *number, &[][..]),
            StepKind::Index { index, .. } => ("index", 0, std::slice::from_ref(index)),
            StepKind::Slice(bounds) => ("slice", 0, &bounds[..]),
        };
        out.push((name, number.into()));
        operands.iter().try_for_each(|operand| spell(operand, out))?;
    }
    Some(())
}
