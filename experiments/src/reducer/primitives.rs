//! The strict operations. Their redex stays on the spine while they evaluate its arguments.

use uncol::combinators::Primitive;

use super::graph::{Word, tag};
use super::{Reducer, Stop};

const WRONG_TYPE: Stop = &"an operand has the wrong type";

impl Reducer {
    /// The result of the redex on top of the spine.
    #[inline(always)]
    pub(super) fn compute(&mut self, primitive: Primitive) -> Result<Word, Stop> {
        match primitive {
            Primitive::Plus => self.arithmetic(i64::checked_add),
            Primitive::Minus => self.arithmetic(i64::checked_sub),
            Primitive::Times => self.arithmetic(i64::checked_mul),
            Primitive::Div => self.arithmetic(i64::checked_div),
            Primitive::Rem => self.arithmetic(|a, b| (b != 0).then(|| a.wrapping_rem(b))),
            Primitive::Negate => {
                let negated = self.integer(0)?.checked_neg().ok_or(&"integer overflow")?;
                Ok(self.graph.integer(negated))
            }
            Primitive::Eq => self.are_equal().map(Word::truth),
            Primitive::Neq => self.are_equal().map(|equal| Word::truth(!equal)),
            Primitive::Lt => Ok(Word::truth(self.integer(0)? < self.integer(1)?)),
            Primitive::Le => Ok(Word::truth(self.integer(0)? <= self.integer(1)?)),
            Primitive::Gt => Ok(Word::truth(self.integer(0)? > self.integer(1)?)),
            Primitive::Ge => Ok(Word::truth(self.integer(0)? >= self.integer(1)?)),
            Primitive::And => Ok(if self.truth()? { self.argument(1) } else { Word::FALSE }),
            Primitive::Or => Ok(if self.truth()? { Word::TRUE } else { self.argument(1) }),
            Primitive::Not => Ok(Word::truth(!self.truth()?)),
            Primitive::If => self.truth().map(|holds| self.argument(if holds { 1 } else { 2 })),
            Primitive::Hd => self.tagged(tag::PAIR).map(|pair| self.graph.parts(pair)[0]),
            Primitive::Tl => self.tagged(tag::PAIR).map(|pair| self.graph.parts(pair)[1]),
            Primitive::Pair => Ok(Word::truth(self.operand(0)?.tag() == tag::PAIR)),
            Primitive::Number => {
                self.operand(0).map(|value| Word::truth(self.graph.integer_of(value).is_some()))
            }
            Primitive::Char => Ok(Word::truth(self.operand(0)?.tag() == tag::CHAR)),
            Primitive::Code => Ok(Word::new(tag::SMALL, self.tagged(tag::CHAR)?.payload())),
            Primitive::Decode => match u8::try_from(self.integer(0)?) {
                Ok(code) => Ok(Word::new(tag::CHAR, code.into())),
                Err(_) => Err(&"no character has this code"),
            },
            Primitive::Error => Err(&"the program has called `error`"),
        }
    }

    /// Applies `list` to the argument on top of the spine.
    pub(super) fn select(&mut self, list: Word) -> Result<Word, Stop> {
        if list.tag() != tag::PAIR {
            return Err(&"this value cannot be applied");
        }
        // The application keeps the list while its index is evaluated.
        let root = self.spine.len() - 1;
        self.graph.parts_mut(self.spine[root])[0] = list;
        let index = self.integer(0)?;
        let mut rest = self.graph.parts(self.spine[root])[0];
        let mut passed = 1;
        while passed < index && rest.tag() == tag::PAIR {
            rest = self.value_of(self.graph.parts(rest)[1])?;
            passed += 1;
        }
        if index < 1 || rest.tag() != tag::PAIR {
            return Err(&"an index is out of range");
        }
        Ok(self.finish(1, self.graph.parts(rest)[0]))
    }

    #[inline(always)]
    fn argument(&self, number: usize) -> Word {
        self.graph.parts(self.spine[self.spine.len() - 1 - number])[1]
    }

    #[inline(always)]
    fn operand(&mut self, number: usize) -> Result<Word, Stop> {
        self.value_of(self.argument(number))
    }

    #[inline(always)]
    fn tagged(&mut self, tag: u32) -> Result<Word, Stop> {
        Some(self.operand(0)?).filter(|value| value.tag() == tag).ok_or(WRONG_TYPE)
    }

    #[inline(always)]
    fn integer(&mut self, number: usize) -> Result<i64, Stop> {
        let value = self.operand(number)?;
        self.graph.integer_of(value).ok_or(WRONG_TYPE)
    }

    #[inline(always)]
    fn truth(&mut self) -> Result<bool, Stop> {
        match self.operand(0)? {
            Word::TRUE => Ok(true),
            Word::FALSE => Ok(false),
            _ => Err(WRONG_TYPE),
        }
    }

    #[inline(always)]
    fn arithmetic(&mut self, operation: impl Fn(i64, i64) -> Option<i64>) -> Result<Word, Stop> {
        let result = operation(self.integer(0)?, self.integer(1)?);
        Ok(self.graph.integer(result.ok_or(&"integer overflow, or division by zero")?))
    }

    /// The parts that are still to be compared wait on the spine.
    fn are_equal(&mut self) -> Result<bool, Stop> {
        let (left, right) = (self.operand(0)?, self.argument(1));
        if matches!(left.tag(), tag::SMALL | tag::CHAR | tag::CONSTANT) {
            return Ok(left == self.value_of(right)?);
        }
        let base = self.spine.len();
        self.spine.extend([right, left]);
        while self.spine.len() > base {
            let start = self.spine.len() - 2;
            self.spine[start + 1] = self.value_of(self.spine[start + 1])?;
            let right = self.value_of(self.spine[start])?;
            let left = self.spine[start + 1];
            self.spine.truncate(start);
            let are_same = match (left.tag(), right.tag()) {
                (tag::PAIR, tag::PAIR) => {
                    let ([a, x], [b, y]) = (self.graph.parts(left), self.graph.parts(right));
                    self.spine.extend([y, x, b, a]);
                    true
                }
                (tag::LARGE, _) => self.graph.integer_of(left) == self.graph.integer_of(right),
                (tag::APPLICATION | tag::RULE, tag::APPLICATION | tag::RULE) => {
                    return Err(&"functions cannot be compared");
                }
                _ => left == right,
            };
            if !are_same {
                self.spine.truncate(base);
                return Ok(false);
            }
        }
        Ok(true)
    }
}
