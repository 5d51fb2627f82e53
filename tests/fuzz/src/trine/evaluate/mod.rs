//! Says what a program must do, by walking its tree. Nothing here is shared with the compiler.
//!
//! Processes run one after another, with a queue for each channel. That gives each the values
//! that it would get under any schedule, since a process sends only to later ones, and one that
//! has a choice does nothing but write.

mod expression;
mod format;
mod numbers;
mod store;

use std::collections::{BTreeMap, VecDeque};

use self::store::{Life, Store, Value, Variable};
use super::tree::*;
use crate::subject::{Ending, Expectation};

const MAX_STEPS: usize = 100_000;

/// Why a run ends before its last statement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    Stop,
    /// A run-time error.
    Error,
    /// A name is used that has outlived its variable.
    Outlived,
    /// A value or the chain of calls grows past the evaluator's limit.
    TooLarge,
    TooLong,
    /// The tree is no valid program, or its course depends on chance.
    Unfit,
}

type Step<T> = Result<T, Halt>;

/// What a run did.
pub struct Run {
    /// Why it ended early, and at which line.
    pub halt: Option<(Halt, usize)>,
    /// How often the last statement or guard had been carried out without a halt.
    pub earlier_successes: usize,
    pub steps: usize,
    pub litterings: usize,
    output: String,
    is_open: bool,
    is_concurrent: bool,
}

impl Run {
    pub fn expectation(self) -> Option<Expectation> {
        let ending = match self.halt {
            None | Some((Halt::Stop, _)) => Ending::Normal,
            Some((Halt::Error, line)) => Ending::Error(line),
            Some((Halt::Outlived, _)) => return Some(Expectation::Safety),
            Some((Halt::TooLarge | Halt::TooLong | Halt::Unfit, _)) => return None,
        };
        let fails = ending != Ending::Normal;
        Some(if self.is_open || (self.is_concurrent && fails) {
            Expectation::Agreement { fails }
        } else if self.is_concurrent {
            Expectation::Interleaved { output: self.output }
        } else {
            Expectation::Exact { output: self.output, ending }
        })
    }
}

/// Runs a program whose lines are numbered.
pub fn run(program: &Program) -> Run {
    let mut evaluator = Evaluator {
        program,
        store: Store::default(),
        frame: Frame::new(Gives::Nothing, 0),
        queues: vec![VecDeque::new(); program.channels.len()],
        output: Vec::new(),
        line: 0,
        successes: BTreeMap::new(),
        steps: 0,
        litterings: 0,
        is_open: false,
    };
    let halt = evaluator.processes();
    Run {
        halt,
        earlier_successes: halt.and_then(|it| evaluator.successes.remove(&it.1)).unwrap_or(0),
        steps: evaluator.steps,
        litterings: evaluator.litterings,
        output: String::from_utf16_lossy(&evaluator.output),
        is_open: evaluator.is_open,
        is_concurrent: program.processes.len() > 1,
    }
}

struct Frame {
    names: BTreeMap<usize, Variable>,
    gives: Gives,
    depth: usize,
}

impl Frame {
    fn new(gives: Gives, depth: usize) -> Self {
        Self { names: BTreeMap::new(), gives, depth }
    }
}

/// Where control goes after a statement.
enum Flow {
    Onward,
    Return,
    ReturnValue(Value),
    ReturnVariable(Variable),
}

struct Evaluator<'a> {
    program: &'a Program,
    store: Store,
    frame: Frame,
    /// For each channel, the values under way and the lines that sent them.
    queues: Vec<VecDeque<(Value, usize)>>,
    output: Vec<u16>,
    line: usize,
    /// How often each line has been carried out.
    successes: BTreeMap<usize, usize>,
    steps: usize,
    litterings: usize,
    /// Something has been written that the language leaves open.
    is_open: bool,
}

impl Evaluator<'_> {
    /// An error in one process may come after anything that the others do, so they all run.
    fn processes(&mut self) -> Option<(Halt, usize)> {
        let mut first_error = None;
        for body in &self.program.processes {
            self.frame = Frame::new(Gives::Nothing, 0);
            match self.statements(body) {
                Ok(_) => {}
                Err(Halt::Error) => first_error = first_error.or(Some(self.line)),
                Err(halt) => return Some((halt, self.line)),
            }
        }
        let unreceived = self.queues.iter().flatten().map(|&(_, line)| line).next();
        first_error.or(unreceived).map(|line| (Halt::Error, line))
    }

    fn spend(&mut self, steps: usize) -> Step<()> {
        self.steps += steps;
        if self.steps > MAX_STEPS { Err(Halt::TooLong) } else { Ok(()) }
    }

    fn end_lives(&mut self, declarations: &[Declaration]) {
        for declaration in declarations {
            if let Some(variable) = self.frame.names.remove(&declaration.number) {
                self.store.end(variable, Life::Ended);
            }
        }
    }

    fn statements(&mut self, statements: &[Statement]) -> Step<Flow> {
        for statement in statements {
            let start = self.steps;
            self.line = statement.line;
            let flow = self.statement(statement).map_err(|halt| {
                // The blame for a long run goes to the innermost statement that took half of it.
                if halt == Halt::TooLong && start < MAX_STEPS / 2 {
                    self.line = statement.line;
                    return Halt::TooLarge;
                }
                halt
            })?;
            if statement.body.is_empty() {
                *self.successes.entry(statement.line).or_default() += 1;
            }
            if !matches!(flow, Flow::Onward) {
                return Ok(flow);
            }
        }
        Ok(Flow::Onward)
    }

    fn statement(&mut self, statement: &Statement) -> Step<Flow> {
        let operands = &statement.operands[..];
        match &statement.kind {
            Kind::Assign => self.assign(operands)?,
            Kind::Swap => self.swap(operands)?,
            Kind::Call => match operands[0].op {
                Op::Call(callee) => drop(self.call(callee, &operands[0].operands)?),
                _ => return Err(Halt::Unfit),
            },
            Kind::Write => {
                for operand in operands {
                    let value = self.value(operand)?;
                    let text = format::written(self.program, operand.ty, &value);
                    self.spend(2 * text.len())?;
                    self.output.extend(text);
                }
            }
            Kind::Dispose => self.dispose(&operands[0])?,
            Kind::Return => {
                return Ok(match self.frame.gives {
                    Gives::Nothing => Flow::Return,
                    Gives::Value(ty) => Flow::ReturnValue(self.value_as(ty, &operands[0])?),
                    Gives::Variable(_) => Flow::ReturnVariable(self.find(&operands[0])?),
                });
            }
            Kind::Stop => return Err(Halt::Stop),
            Kind::Abort => {
                operands.iter().try_for_each(|operand| self.value(operand).map(drop))?;
                return Err(Halt::Error);
            }
            Kind::Block(declarations) => {
                for declaration in declarations {
                    let variable = self.store.create(Value::Standard);
                    self.frame.names.insert(declaration.number, variable);
                }
                let flow = self.statements(&statement.body)?;
                self.end_lives(declarations);
                return Ok(flow);
            }
            Kind::If => return self.choose(&statement.body).and_then(|body| self.arm(body)),
            Kind::Do => {
                while let Some(body) = self.choose(&statement.body)? {
                    let flow = self.statements(body)?;
                    if !matches!(flow, Flow::Onward) {
                        return Ok(flow);
                    }
                }
            }
            Kind::Co => return self.communicate(&statement.body),
            Kind::Send(_) | Kind::Receive(_) => {
                return self.communicate(std::slice::from_ref(statement));
            }
            Kind::Guard { .. } => return Err(Halt::Unfit),
        }
        Ok(Flow::Onward)
    }

    fn arm(&mut self, body: Option<&[Statement]>) -> Step<Flow> {
        self.statements(body.unwrap_or_default())
    }

    fn assign(&mut self, operands: &[Expr]) -> Step<()> {
        let (targets, sources) = operands.split_at(operands.len() / 2);
        let values: Vec<Value> = (targets.iter().zip(sources))
            .map(|(target, source)| self.value_as(target.ty, source))
            .collect::<Step<_>>()?;
        let variables: Vec<Variable> =
            targets.iter().map(|target| self.find(target)).collect::<Step<_>>()?;
        let mut pairs = variables.into_iter().zip(values);
        pairs.try_for_each(|(variable, value)| self.store.write(variable, value))
    }

    fn swap(&mut self, operands: &[Expr]) -> Step<()> {
        let (left, right) = (self.find(&operands[0])?, self.find(&operands[1])?);
        let (left_value, right_value) = (self.store.read(left)?, self.store.read(right)?);
        if self.store.contains(left, right) {
            return self.store.write(left, right_value);
        }
        if !self.store.contains(right, left) {
            self.store.write(left, right_value)?;
        }
        self.store.write(right, left_value)
    }

    fn dispose(&mut self, operand: &Expr) -> Step<()> {
        let pointer = self.find(operand)?;
        match self.store.read(pointer)? {
            Value::Pointer { target, is_disposable: true }
                if self.store.life(target) == Life::Alive =>
            {
                self.store.write(pointer, Value::Standard)?;
                self.store.end(target, Life::Disposed);
                Ok(())
            }
            _ => Err(Halt::Error),
        }
    }

    /// The body of the guard that is chosen, if any is true.
    fn choose<'s>(&mut self, guards: &'s [Statement]) -> Step<Option<&'s [Statement]>> {
        for group in guards.chunk_by(|_, next| next.kind != Kind::Guard { starts_group: true }) {
            let mut open = Vec::new();
            for guard in group {
                self.line = guard.line;
                if self.value(guard.operands.first().ok_or(Halt::Unfit)?)?.bool()? {
                    open.push(&guard.body[..]);
                }
                *self.successes.entry(guard.line).or_default() += 1;
            }
            if open.len() > 1 {
                self.is_open = true;
                if !open.iter().copied().flatten().all(writes_constants) {
                    return Err(Halt::Unfit);
                }
            }
            if let Some(&body) = open.first() {
                return Ok(Some(body));
            }
        }
        Ok(None)
    }

    /// Does the first of the communications that can happen.
    fn communicate(&mut self, arms: &[Statement]) -> Step<Flow> {
        let mut chosen = None;
        for arm in arms {
            self.line = arm.line;
            match arm.kind {
                Kind::Send(channel) if arms.len() == 1 => {
                    let value = self.value_as(self.program.channels[channel], &arm.operands[0])?;
                    self.queues[channel].push_back((value, arm.line));
                    return self.statements(&arm.body);
                }
                Kind::Receive(channel) => {
                    let variable = self.find(&arm.operands[0])?;
                    if chosen.is_none() && !self.queues[channel].is_empty() {
                        chosen = Some((arm, channel, variable));
                    }
                }
                _ => return Err(Halt::Unfit),
            }
        }
        let Some((arm, channel, variable)) = chosen else {
            return if arms.is_empty() { Ok(Flow::Onward) } else { Err(Halt::Error) };
        };
        self.line = arm.line;
        let (value, _) = self.queues[channel].pop_front().ok_or(Halt::Unfit)?;
        self.store.write(variable, value)?;
        self.statements(&arm.body)
    }
}

fn writes_constants(statement: &Statement) -> bool {
    statement.kind == Kind::Write
        && statement.operands.iter().all(|operand| matches!(operand.op, Op::Text(_)))
}
