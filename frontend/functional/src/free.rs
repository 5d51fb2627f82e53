//! Finds the variables that each function takes from the functions around it.

use cranelift_entity::{EntitySet, PrimaryMap};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Expr, LambdaId, Program, Statement, Variable};

/// For each function, in order of first use. Definitions of the main program do not count, since
/// any function can reach them.
pub(crate) type FreeVariables = PrimaryMap<LambdaId, Vec<Variable>>;

pub(crate) fn free_variables(program: &Program) -> FreeVariables {
    let mut defined = EntitySet::new();
    for (statement, _) in &program.statements {
        if let Statement::Define(variable, _) = statement {
            defined.insert(*variable);
        }
    }
    let mut free = FreeVariables::new();
    for lambda in program.lambdas.values() {
        let mut used = IndexSet::default();
        collect(&lambda.body, &free, &mut used);
        used.retain(|&it| it != lambda.itself && it != lambda.parameter && !defined.contains(it));
        free.push(used.into_iter().collect());
    }
    free
}

fn collect(expr: &Expr, inner: &FreeVariables, used: &mut IndexSet<Variable, FxBuildHasher>) {
    let mut visit = |expr| collect(expr, inner, used);
    match expr {
        Expr::Int(_) | Expr::Bool(_) => {}
        Expr::Variable(variable) => used.extend([variable]),
        Expr::Lambda(lambda) => used.extend(&inner[*lambda]),
        Expr::Operations(first, operations) => {
            visit(first);
            operations.iter().for_each(|operation| visit(&operation.operand));
        }
        Expr::Apply { function, arguments, .. } => {
            visit(function);
            arguments.iter().for_each(visit);
        }
        Expr::If { arms, otherwise, .. } => {
            arms.iter().flat_map(|(condition, result)| [condition, result]).for_each(&mut visit);
            visit(otherwise);
        }
        _ => {}
    }
}
