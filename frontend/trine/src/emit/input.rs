//! `read`, and the reading of each type's canonical format.

use uncol_ir::{BinaryOp, HighOp, Type, Value};

use super::helpers::Helper;
use super::runtime::{Action, Query};
use super::{Emitter, Flow};
use crate::check::tree::{Place, Shape, ShapeData};

impl<'p> Emitter<'_, 'p> {
    pub(super) fn read_statement(&mut self, targets: &'p [Place]) -> Flow<()> {
        self.act(Action::BeginRead, &[]);
        for target in targets {
            let address = self.address(target)?;
            self.at(target.span);
            let value = self.read_value(self.shape(target.ty()));
            self.code.store(address, value);
        }
        Ok(())
    }

    fn read_value(&mut self, shape: Shape) -> Value {
        let (lacks, query) = match self.data(shape) {
            ShapeData::Char => (Query::LacksChar, Query::ReadCharacter),
            _ if self.is_text(shape) => (Query::LacksLine, Query::ReadLine),
            _ => {
                self.await_input(Query::LacksValue);
                let (has_value, standard) =
                    (self.ask(Query::BeginValue, &[]), self.standard(shape));
                let scan = |it: &mut Self| {
                    let value = it.scan(shape);
                    it.act(Action::FinishValue, &[]);
                    value
                };
                return self.either(has_value, scan, standard);
            }
        };
        self.await_input(lacks);
        self.ask(query, &[])
    }

    /// Reads a value in the canonical format.
    pub(super) fn scan(&mut self, shape: Shape) -> Value {
        let query = match self.data(shape) {
            ShapeData::Int => Query::ScanInt,
            ShapeData::Bool => Query::ScanBool,
            ShapeData::Char => Query::ScanChar,
            ShapeData::Real => Query::ScanReal,
            _ if self.is_text(shape) => Query::ScanText,
            ShapeData::List(_) | ShapeData::Prod(_) | ShapeData::Sum(_) => {
                let helper = self.helper(Helper::Scan(shape));
                return self.call_for_value(helper, &[]);
            }
            other => {
                let is_pointer = matches!(other, ShapeData::Pointer(_));
                self.act(if is_pointer { Action::ScanNil } else { Action::ScanHash }, &[]);
                return self.standard(shape);
            }
        };
        self.ask(query, &[])
    }

    /// The body of the function that reads a List, a Prod or a Sum.
    pub(super) fn define_scan(&mut self, shape: Shape) {
        let (ty, data) = (self.unit.types[shape], self.data(shape));
        let opened = match data {
            ShapeData::List(_) => self.ask(Query::OpenList, &[]),
            ShapeData::Prod(_) => self.ask(Query::OpenProd, &[]),
            _ => {
                let variants = self.code.i32(data.parts().len() as i32);
                self.ask(Query::OpenSum, &[variants])
            }
        };
        self.return_unless(opened, |it| Some(it.standard(shape)));
        match data {
            ShapeData::List(element) => self.scan_elements(*element, ty),
            ShapeData::Prod(fields) => self.scan_parts(fields, HighOp::MakeRecord, ty),
            _ => {
                let (tag, variants) =
                    (self.code.binary_with(BinaryOp::Sub, opened, 1), data.parts());
                self.for_case(tag, variants.len(), |it, number| {
                    it.scan_parts(
                        &variants[number..=number],
                        HighOp::MakeVariant(number as u32),
                        ty,
                    );
                    it.leave_block();
                });
            }
        }
    }

    /// Reads `parts` and the closing parenthesis, and returns the `ty` that `op` makes of them.
    fn scan_parts(&mut self, parts: &[Shape], op: HighOp, ty: Type) {
        let mut values = Vec::new();
        for &part in parts {
            if !values.is_empty() {
                self.act(Action::ScanComma, &[]);
            }
            values.push(self.scan(part));
        }
        self.act(Action::ScanClose, &[]);
        let whole = self.code.high(ty, op, &values);
        self.code.ret(Some(whole));
    }

    /// Reads the rest of a list of type `ty`, and returns it.
    fn scan_elements(&mut self, element: Shape, ty: Type) {
        let (list, empty) =
            (self.code.variable("list", ty), self.code.high(ty, HighOp::MakeList, &[]));
        self.code.store(list, empty);
        let (turn, after) = (self.code.block(&[]), self.code.block(&[]));
        let has_first = self.ask(Query::HasFirst, &[]);
        self.code.branch(has_first, turn, after);

        self.code.switch_to(turn);
        let value = self.scan(element);
        let (so_far, last) = (self.code.load(list), self.code.high(ty, HighOp::MakeList, &[value]));
        let longer = self.code.high(ty, HighOp::Concat, &[so_far, last]);
        self.code.store(list, longer);
        let has_next = self.ask(Query::HasNext, &[]);
        self.code.branch(has_next, turn, after);

        self.code.switch_to(after);
        let whole = self.code.load(list);
        self.code.ret(Some(whole));
    }
}
