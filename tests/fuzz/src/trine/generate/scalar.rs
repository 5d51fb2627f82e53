//! Constants and operations of the types Int, Bool, Real, Char and Text.

use super::Generator;
use super::place::Purpose;
use crate::trine::tree::Arithmetic::*;
use crate::trine::tree::Relation::*;
use crate::trine::tree::*;

/// Where an Int overflows, a Char ends, or a machine's immediate operand no longer fits.
const BOUNDARIES: [i32; 14] = [
    i32::MAX,
    i32::MAX,
    i32::MAX,
    i32::MAX - 2,
    1 << 30,
    1 << 20,
    65536,
    65534,
    46341,
    32768,
    4096,
    2048,
    256,
    128,
];

const REALS: [f64; 12] = [
    0.0,
    0.1,
    0.5,
    2.5,
    1e-4,
    1e16,
    2147483647.5,
    1e308,
    1e154,
    1e-300,
    5e-324,
    9007199254740992.0,
];

impl Generator<'_> {
    pub(super) fn constant(&mut self, ty: Type) -> Option<Expr> {
        let op = match ty {
            INT => Op::Int(self.int()),
            BOOL => Op::Bool(self.dice.percent(50)),
            CHAR => Op::Char(self.character()),
            REAL => Op::Real(self.real()),
            TEXT => Op::Text((0..self.dice.between(0, 6)).map(|_| self.character()).collect()),
            _ => return None,
        };
        Some(Expr::leaf(ty, op))
    }

    fn int(&mut self) -> i32 {
        let size = if self.dice.percent(self.style.boundary_share) {
            self.dice.pick(BOUNDARIES) - self.dice.pick([0, 0, 1])
        } else {
            let most = self.dice.pick([2, 4, 9, 99]);
            self.dice.between(0, most) as i32
        };
        if self.dice.percent(20) { -size } else { size }
    }

    fn real(&mut self) -> f64 {
        let size = match self.dice.between(0, 9) {
            0 | 1 => self.dice.pick(REALS),
            2 => f64::from_bits(self.dice.bits() % f64::INFINITY.to_bits()),
            _ => self.dice.between(0, 999) as f64 / self.dice.pick([1.0, 8.0, 10.0, 100.0]),
        };
        if self.dice.percent(25) { -size } else { size }
    }

    fn character(&mut self) -> char {
        if self.dice.percent(15) {
            self.dice.pick(['"', '\'', ' ', '0', 'ø', 'ÿ', '€'])
        } else {
            char::from(b'a' + self.dice.between(0, 25) as u8)
        }
    }

    pub(super) fn operation(&mut self, ty: Type, depth: usize) -> Option<Expr> {
        match ty {
            INT => self.int_operation(depth),
            BOOL => self.bool_operation(depth),
            REAL => Some(self.real_operation(depth)),
            CHAR => {
                let mut code = self.expression(INT, depth);
                if self.dice.percent(80) {
                    code = code.apply(Remainder, Expr::int(26)).apply(Add, Expr::int(90));
                }
                Some(Expr::new(CHAR, Op::Builtin(Builtin::Ic), [code]))
            }
            _ => Some(match self.dice.between(0, 3) {
                0 => self.builtin(TEXT, Builtin::Bt, BOOL, depth),
                1 | 2 if self.style.has_reals => {
                    let [decimals, width] = [5, 9].map(|most| self.dice.between(0, most) as i32);
                    let operands =
                        [self.expression(REAL, depth), Expr::int(decimals), Expr::int(width)];
                    Expr::new(TEXT, Op::Builtin(Builtin::Rt), operands)
                }
                _ => self.builtin(TEXT, Builtin::It, INT, depth),
            }),
        }
    }

    fn builtin(&mut self, ty: Type, function: Builtin, operand: Type, depth: usize) -> Expr {
        Expr::new(ty, Op::Builtin(function), [self.expression(operand, depth)])
    }

    fn int_operation(&mut self, depth: usize) -> Option<Expr> {
        if self.dice.percent(self.style.litter * 2) {
            return Some(Expr::new(INT, Op::Litter, [self.expression(INT, depth)]));
        }
        Some(match self.dice.between(0, 19) {
            0 => Expr::new(INT, Op::Negate, [self.expression(INT, depth)]),
            1 => self.builtin(INT, Builtin::Abs, INT, depth),
            2..=4 => {
                let ty = self.favourite();
                let is_list = matches!(self.visible_shape(ty), Shape::List(_));
                self.expression(if is_list { ty } else { VECTOR }, depth).length()
            }
            5 if self.style.has_reals => self.builtin(INT, Builtin::Round, REAL, depth),
            6 if self.style.has_texts && self.dice.percent(15) => {
                let text = self.builtin(TEXT, Builtin::It, INT, depth);
                Expr::new(INT, Op::Builtin(Builtin::Ti), [text])
            }
            6 if self.style.has_texts => self.builtin(INT, Builtin::Ci, CHAR, depth),
            _ => {
                let operator =
                    self.dice.pick([Add, Add, Subtract, Subtract, Multiply, Quotient, Remainder]);
                let left = self.expression(INT, depth);
                let right = match self.dice.between(0, 9) {
                    0..=2 => self.constant(INT)?,
                    3 => Expr::int(self.dice.pick([1, 1, -1, 2, 4, 8, 10, 1024])),
                    _ => self.expression(INT, depth),
                };
                left.apply(operator, right)
            }
        })
    }

    fn real_operation(&mut self, depth: usize) -> Expr {
        match self.dice.between(0, 9) {
            0 => Expr::new(REAL, Op::Negate, [self.expression(REAL, depth)]),
            1 | 2 => {
                let functions = [Builtin::Abs, Builtin::Floor, Builtin::Ceil, Builtin::Sqrt];
                let function = self.dice.pick(functions);
                self.builtin(REAL, function, REAL, depth)
            }
            3 => {
                let operands = [self.expression(INT, depth), self.expression(INT, depth)];
                Expr::new(REAL, Op::Arithmetic(Divide), operands)
            }
            _ => {
                let operator = self.dice.pick([Add, Subtract, Multiply, Divide]);
                let types = self.dice.pick([[REAL, REAL], [REAL, REAL], [REAL, INT], [INT, REAL]]);
                Expr::new(
                    REAL,
                    Op::Arithmetic(operator),
                    types.map(|it| self.expression(it, depth)),
                )
            }
        }
    }

    fn bool_operation(&mut self, depth: usize) -> Option<Expr> {
        Some(match self.dice.between(0, 11) {
            0 => Expr::new(BOOL, Op::Not, [self.expression(BOOL, depth)]),
            choice @ (1 | 2) => {
                let operands = [self.condition(depth), self.condition(depth)];
                Expr::new(BOOL, if choice == 1 { Op::And } else { Op::Or }, operands)
            }
            3 | 4 => {
                let place = self.place(None, Purpose::Read, depth)?;
                let variant = match self.visible_shape(place.ty) {
                    Shape::Sum(variants) => Some(self.dice.between(0, variants.len() - 1)),
                    _ => None,
                };
                Expr::new(BOOL, Op::Is(variant), [place])
            }
            5 | 6 => {
                let ty = self.favourite();
                let relation = self.dice.pick([Equal, Unequal]);
                self.expression(ty, depth).compare(relation, self.expression(ty, depth))
            }
            _ => {
                let ty = Some(self.favourite()).filter(|ty| [REAL, CHAR].contains(ty));
                let relations: Vec<Relation> = (0..self.dice.pick([1, 1, 1, 2]))
                    .map(|_| self.dice.pick([Less, AtMost, Greater, AtLeast, Equal, Unequal]))
                    .collect();
                let operands: Vec<Expr> =
                    (0..=relations.len()).map(|_| self.stored(ty.unwrap_or(INT), depth)).collect();
                Expr::new(BOOL, Op::Compare(relations), operands)
            }
        })
    }

    /// A Bool that is seldom a constant.
    pub(super) fn condition(&mut self, depth: usize) -> Expr {
        let inner = depth.saturating_sub(1);
        let operation = if self.dice.percent(85) { self.bool_operation(inner) } else { None };
        operation.unwrap_or_else(|| self.expression(BOOL, depth))
    }

    /// A number that the language leaves open, but that every target must agree on.
    pub(super) fn open_number(&mut self) -> Expr {
        let (ty, name, operands) = match self.dice.between(0, 3) {
            0 if self.style.has_reals => {
                (REAL, "rrandom", vec![self.expression(REAL, 1), Expr::leaf(REAL, Op::Real(1e3))])
            }
            1 | 2 if self.style.has_reals => {
                let name = self.dice.pick(["sin", "cos", "arctan", "exp", "ln"]);
                (REAL, name, vec![self.expression(REAL, 1)])
            }
            _ => (INT, "random", vec![self.expression(INT, 1), Expr::int(1000)]),
        };
        Expr::new(ty, Op::Builtin(Builtin::Open(name)), operands)
    }
}
