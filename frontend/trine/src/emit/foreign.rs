//! Calls to C and from it. No standard value goes out, and what comes in is made a TRINE value.

use uncol_ir::{BinaryOp, CompareOp, Function, Module, Type, UnaryOp, Value};
use uncol_source::Prototype;

use super::runtime::Fault;
use super::{Emitter, Unit};
use crate::check::is_c_name;
use crate::check::tree::{Procedure, ShapeData, TypeId, Variable};

fn parameters(procedure: &Procedure) -> impl Iterator<Item = &Variable> {
    procedure.locals.values().take(procedure.parameters.len())
}

impl Unit<'_> {
    /// Adds the function through which C calls `procedure`, and describes it.
    pub(super) fn export(&mut self, module: &mut Module, procedure: &Procedure) -> Prototype {
        let symbol = procedure.name.clone().unwrap_or_default();
        let inner = self.functions[&procedure.id];
        let wrapper = module.add_function(Function {
            symbol: Some(symbol.clone()),
            position: module.functions[inner].position,
            ..Function::new(format!("export.{symbol}"), module.functions[inner].signature.clone())
        });

        let mut emitter = Emitter::new(self, module, wrapper, None);
        let incoming = parameters(procedure).enumerate();
        let args: Vec<Value> =
            incoming.map(|(at, it)| emitter.admit(emitter.code.param(at), it.ty)).collect();
        let result = emitter.code.call(inner, &args);
        if let (Some(result), Some((_, ty))) = (result, procedure.result) {
            emitter.check_proper(result, ty);
        }
        emitter.code.ret(result);
        emitter.code.finish();

        let parameter =
            |it: &Variable| (is_c_name(&it.name).then(|| it.name.clone()), self.ty(it.ty));
        Prototype {
            symbol,
            parameters: parameters(procedure).map(parameter).collect(),
            result: procedure.result.map(|(_, ty)| self.ty(ty)),
        }
    }
}

impl Emitter<'_, '_> {
    /// Passes the parameters to C's function `symbol`, and returns its result.
    pub(super) fn call_c(&mut self, symbol: &str) {
        let Some(procedure) = self.procedure else { return };
        let signature = self.code.module.functions[self.code.function()].signature.clone();
        // No procedure has this name, as `system` is reserved.
        let callee = self.code.module.import(&format!("system.{symbol}"), signature);
        self.code.module.functions[callee].symbol = Some(symbol.to_owned());
        self.code.module.functions[callee].position = self.code.position;

        let args = self.code.body.params().to_vec();
        args.iter().zip(parameters(procedure)).for_each(|(&arg, it)| self.check_proper(arg, it.ty));
        let result = self.code.call(callee, &args).zip(procedure.result);
        let result = result.map(|(value, (_, ty))| self.admit(value, ty));
        self.leave(result);
    }

    /// `value` from C as a `ty`. Some conventions leave the high bits of a narrow type undefined.
    fn admit(&mut self, value: Value, ty: TypeId) -> Value {
        match self.data_of(ty) {
            ShapeData::Bool => {
                let byte = self.code.binary_with(BinaryOp::And, value, 0xFF);
                self.code.compare_with(CompareOp::Ne, byte, 0)
            }
            ShapeData::Char => self.code.binary_with(BinaryOp::And, value, 0xFFFF),
            _ if self.code.type_of(value) == Type::F64 => {
                let (size, infinity) =
                    (self.code.unary(UnaryOp::FAbs, value), self.code.f64(f64::INFINITY));
                self.check(
                    |it| it.code.compare(CompareOp::FNe, size, infinity),
                    Fault::RealResult,
                    &[value],
                );
                value
            }
            _ => value,
        }
    }
}
