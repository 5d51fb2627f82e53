//! Values, which never change, and variables, which know whether they are still alive.

use std::rc::Rc;

use super::{Halt, Step};

/// A value with more parts than this ends the evaluation.
pub const MAX_WEIGHT: usize = 600;

#[derive(Clone, Debug)]
pub enum Value {
    /// The standard value of any type, `nil` and `#` among them.
    Standard,
    Int(i32),
    Bool(bool),
    Char(u16),
    Real(f64),
    Pointer {
        target: Variable,
        is_disposable: bool,
    },
    Compound(Rc<Compound>),
}

/// A List, a Prod, or a Sum with its one part.
#[derive(Debug)]
pub struct Compound {
    pub variant: usize,
    pub parts: Vec<Value>,
    weight: usize,
}

impl Value {
    pub fn compound(variant: usize, parts: Vec<Self>) -> Step<Self> {
        let weight = 1 + parts.iter().map(Self::weight).sum::<usize>();
        if weight > MAX_WEIGHT {
            return Err(Halt::TooLarge);
        }
        Ok(Self::Compound(Rc::new(Compound { variant, parts, weight })))
    }

    pub fn text(text: &str) -> Step<Self> {
        Self::compound(0, text.encode_utf16().map(Self::Char).collect())
    }

    /// How many values it is made of, at any depth.
    pub fn weight(&self) -> usize {
        if let Self::Compound(compound) = self { compound.weight } else { 1 }
    }

    pub fn int(&self) -> Step<i32> {
        if let Self::Int(number) = self { Ok(*number) } else { Err(Halt::Error) }
    }

    pub fn bool(&self) -> Step<bool> {
        if let Self::Bool(truth) = self { Ok(*truth) } else { Err(Halt::Error) }
    }

    pub fn char(&self) -> Step<u16> {
        if let Self::Char(code) = self { Ok(*code) } else { Err(Halt::Error) }
    }

    /// An Int may stand for a Real.
    pub fn real(&self) -> Step<f64> {
        if let Self::Real(number) = self { Ok(*number) } else { self.int().map(f64::from) }
    }

    pub fn contents(&self) -> Step<&Compound> {
        if let Self::Compound(compound) = self { Ok(compound) } else { Err(Halt::Error) }
    }

    /// The characters of a Text in which none is standard.
    pub fn characters(&self) -> Step<Vec<u16>> {
        self.contents()?.parts.iter().map(Self::char).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variable(usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Life {
    Alive,
    Disposed,
    /// Its block has ended, or a variable around it has been assigned, swapped or disposed of.
    Ended,
}

struct Cell {
    life: Life,
    value: Value,
    /// Once a part has been named, these hold the parts, and `value` only the variant.
    parts: Vec<Variable>,
}

/// All variables that there have been.
#[derive(Default)]
pub struct Store {
    cells: Vec<Cell>,
}

impl Store {
    pub fn create(&mut self, value: Value) -> Variable {
        self.cells.push(Cell { life: Life::Alive, value, parts: Vec::new() });
        Variable(self.cells.len() - 1)
    }

    pub fn life(&self, variable: Variable) -> Life {
        self.cells[variable.0].life
    }

    fn living(&self, variable: Variable) -> Step<&Cell> {
        Some(&self.cells[variable.0]).filter(|cell| cell.life == Life::Alive).ok_or(Halt::Outlived)
    }

    pub fn read(&self, variable: Variable) -> Step<Value> {
        let cell = self.living(variable)?;
        if cell.parts.is_empty() {
            return Ok(cell.value.clone());
        }
        let parts = cell.parts.iter().map(|&part| self.read(part)).collect::<Step<_>>()?;
        Value::compound(cell.value.contents()?.variant, parts)
    }

    pub fn write(&mut self, variable: Variable, value: Value) -> Step<()> {
        self.living(variable)?;
        self.end(variable, Life::Alive);
        self.cells[variable.0].value = value;
        Ok(())
    }

    /// Ends the lives of the variable's parts, and leaves it in the state `life`.
    pub fn end(&mut self, variable: Variable, life: Life) {
        self.cells[variable.0].life = life;
        for part in std::mem::take(&mut self.cells[variable.0].parts) {
            self.end(part, Life::Ended);
        }
    }

    /// The part of this number, if the variable holds this variant.
    pub fn part(&mut self, whole: Variable, variant: usize, number: usize) -> Step<Variable> {
        let value = self.living(whole)?.value.clone();
        let contents = value.contents()?;
        if self.cells[whole.0].parts.is_empty() {
            let parts = contents.parts.iter().map(|part| self.create(part.clone())).collect();
            self.cells[whole.0].parts = parts;
        }
        let part = self.cells[whole.0].parts.get(number);
        part.filter(|_| contents.variant == variant).copied().ok_or(Halt::Error)
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn contains(&self, outer: Variable, inner: Variable) -> bool {
        outer == inner || self.cells[outer.0].parts.iter().any(|&part| self.contains(part, inner))
    }

    /// Compares deeply, and pointers by identity.
    pub fn are_equal(&self, left: &Value, right: &Value) -> Step<bool> {
        Ok(match (left, right) {
            (Value::Standard, Value::Standard) => true,
            (Value::Standard, _) | (_, Value::Standard) => false,
            (Value::Bool(left), Value::Bool(right)) => left == right,
            (Value::Char(left), Value::Char(right)) => left == right,
            (Value::Pointer { target: left, .. }, Value::Pointer { target: right, .. }) => {
                if self.life(*left) == Life::Ended || self.life(*right) == Life::Ended {
                    return Err(Halt::Outlived);
                }
                left == right
            }
            (Value::Compound(left), Value::Compound(right)) => {
                if left.variant != right.variant || left.parts.len() != right.parts.len() {
                    return Ok(false);
                }
                for (left, right) in left.parts.iter().zip(&right.parts) {
                    if !self.are_equal(left, right)? {
                        return Ok(false);
                    }
                }
                true
            }
            _ => left.real()? == right.real()?,
        })
    }
}
