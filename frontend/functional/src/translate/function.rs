//! Makes workers of function expressions, and stages and closures of workers.

use cranelift_entity::entity_impl;
use indexmap::IndexSet;
use uncol_ir as ir;

use super::expression::Destination;
use super::{Atom, Operand, Partial, Translator, Unit};
use crate::{Expr, Lambda, LambdaId, Program, Variable};

/// The most parameters that one worker gathers, since the code of its stages is quadratic in them.
const MAX_ARITY: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct WorkerId(u32);
entity_impl!(WorkerId);

#[derive(Clone, Copy)]
pub(super) struct Worker {
    pub function: ir::FuncId,
    /// The number of leading parameters that hold values from outside.
    pub lifted: usize,
    /// The number of all its parameters.
    pub parameters: usize,
    outermost: LambdaId,
}

/// A function that is declared, and has no body yet.
pub(super) enum Job {
    Worker {
        worker: WorkerId,
        /// The free variables, in terms of the values of the function that declared it.
        environment: Vec<(Variable, Operand)>,
        /// Those values, in the order of the parameters that take them.
        lifted: IndexSet<ir::Value>,
    },
    Stage {
        worker: WorkerId,
        function: ir::FuncId,
    },
}

impl Job {
    pub fn run(self, unit: &mut Unit<'_>, module: &mut ir::Module) {
        match self {
            Self::Worker { worker, environment, lifted } => {
                let function = unit.workers[worker].function;
                Translator::new(unit, module, function).worker_body(worker, environment, &lifted);
            }
            Self::Stage { worker, function } => {
                Translator::new(unit, module, function).stage_body(worker);
            }
        }
    }
}

/// `outermost` and the functions directly within it, whose parameters one worker takes.
fn nest(program: &Program, outermost: LambdaId) -> Vec<&Lambda> {
    let inner = |lambda: &&Lambda| match lambda.body {
        Expr::Lambda(inner) => Some(&program.lambdas[inner]),
        _ => None,
    };
    std::iter::successors(Some(&program.lambdas[outermost]), inner).take(MAX_ARITY).collect()
}

impl Translator<'_, '_> {
    /// Declares the worker of a function expression, and applies it to what it needs from here.
    pub(super) fn lambda(&mut self, outermost: LambdaId) -> Partial {
        let unit = &mut *self.unit;
        let mut environment: Vec<(Variable, Operand)> =
            unit.free[outermost].iter().map(|&it| (it, unit.bindings[it].clone())).collect();
        let mut lifted = IndexSet::new();
        for atom in environment.iter_mut().flat_map(|(_, operand)| operand.atoms_mut()) {
            if let Atom::Local(value) = *atom {
                lifted.insert(value);
            }
        }

        let nest = nest(unit.program, outermost);
        let params: Vec<ir::Type> = (lifted.iter().map(|&value| self.builder.type_of(value)))
            .chain(nest.iter().map(|lambda| unit.type_of(lambda.parameter)))
            .collect();
        let parameters = params.len();
        let result = nest.last().map(|innermost| unit.ir_type(innermost.result));
        let Lambda { name, span, .. } = &unit.program.lambdas[outermost];
        let module = &mut *self.builder.module;
        let function = ir::Function {
            position: unit.position(module, *span),
            ..ir::Function::new(name, ir::Signature::new(params, result))
        };
        let function = module.add_function(function);
        let line = |offset| unit.sources[span.file].location(offset).line;
        module.positions.routines.push(ir::Routine {
            name: name.clone(),
            file: unit.file,
            first_line: line(span.start),
            last_line: line(span.end),
        });

        let worker =
            unit.workers.push(Worker { function, lifted: lifted.len(), parameters, outermost });
        let arguments = lifted.iter().copied().map(Atom::Local).collect();
        unit.pending.push_back(Job::Worker { worker, environment, lifted });
        Partial { worker, arguments, closure: None }
    }

    fn worker_body(
        mut self,
        worker: WorkerId,
        environment: Vec<(Variable, Operand)>,
        lifted: &IndexSet<ir::Value>,
    ) {
        let params = self.builder.body.params().to_vec();
        let (outside, own) = params.split_at(lifted.len());
        for (variable, mut operand) in environment {
            for atom in operand.atoms_mut() {
                if let Atom::Local(value) = atom
                    && let Some(index) = lifted.get_index_of(value)
                {
                    *value = outside[index];
                }
            }
            self.unit.bindings[variable] = operand;
        }

        let types: Vec<ir::Type> = own.iter().map(|&value| self.builder.type_of(value)).collect();
        let restart = self.builder.block(&types);
        self.builder.jump(restart, own);
        self.builder.switch_to(restart);
        self.restart = Some(restart);

        let nest = nest(self.unit.program, self.unit.workers[worker].outermost);
        let mut arguments: Vec<Atom> = outside.iter().copied().map(Atom::Local).collect();
        for (index, lambda) in nest.iter().enumerate() {
            let itself = Partial { worker, arguments: arguments.clone(), closure: None };
            let parameter = Atom::Local(self.builder.block_param(restart, index));
            self.unit.bindings[lambda.itself] = Operand::Partial(itself);
            self.unit.bindings[lambda.parameter] = Operand::Atom(parameter);
            arguments.push(parameter);
        }
        if let Some(innermost) = nest.last() {
            self.deliver(&innermost.body, Destination::Return);
        }
        self.builder.finish();
    }

    pub(super) fn make_closure(&mut self, partial: &Partial) -> ir::Value {
        let stage = self.stage(partial.worker, partial.arguments.len());
        let ty = self.builder.module.functions[stage].signature.params[0];
        let captures = self.atom_values(&partial.arguments);
        self.builder.high(ty, ir::HighOp::MakeClosure(stage), &captures)
    }

    /// The function of the closures that hold the first `given` arguments of `worker`.
    fn stage(&mut self, worker: WorkerId, given: usize) -> ir::FuncId {
        let unit = &mut *self.unit;
        if let Some(&function) = unit.stages.get(&(worker, given)) {
            return function;
        }
        let Worker { function, lifted, outermost, .. } = unit.workers[worker];
        let lambda = nest(unit.program, outermost)[given - lifted];
        let params = [unit.type_of(lambda.itself), unit.type_of(lambda.parameter)];
        let signature = ir::Signature::new(params, Some(unit.ir_type(lambda.result)));
        let module = &mut *self.builder.module;
        let target = &module.functions[function];
        let function = module.add_function(ir::Function {
            captures: target.signature.params[..given].to_vec(),
            position: target.position,
            ..ir::Function::new(format!("{}.stage{}", target.name, given - lifted), signature)
        });
        unit.stages.insert((worker, given), function);
        unit.pending.push_back(Job::Stage { worker, function });
        function
    }

    fn stage_body(mut self, worker: WorkerId) {
        let stage = self.builder.function();
        let (closure, argument) = (self.builder.param(0), self.builder.param(1));
        let captures = self.builder.module.functions[stage].captures.clone();
        let arguments = (captures.into_iter().zip(0..))
            .map(|(ty, index)| self.builder.high(ty, ir::HighOp::Capture(stage, index), &[closure]))
            .map(Atom::Local)
            .collect();
        let partial = Partial { worker, arguments, closure: None };
        self.apply_and_return(Operand::Partial(partial), Atom::Local(argument));
        self.builder.finish();
    }
}
