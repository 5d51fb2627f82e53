//! Systems: starting the processes, letting them take turns, and their communication.
//!
//! The runtime decides and the program suspends, so only the program's own functions become
//! resumable.

use cranelift_entity::EntityRef;
use uncol_ir::{HighOp, Type, Value};
use uncol_source::Span;

use super::runtime::{Action, Query};
use super::{Emitter, Flow};
use crate::check::tree::{Communication, Direction, Guarded};

impl<'p> Emitter<'_, 'p> {
    /// Whether another process could run here. The bundled library, which has no positions, is
    /// never interrupted: all of its procedures end.
    pub(super) fn is_concurrent(&self) -> bool {
        self.unit.program.processes.len() > 1 && self.code.position.is_some()
    }

    pub(super) fn run_processes(&mut self) {
        let program = self.unit.program;
        if program.processes.is_empty() {
            return;
        }
        for process in
            program.procedures.iter().filter(|it| program.processes.binary_search(&it.id).is_ok())
        {
            let task =
                self.code.high(Type::PTR, HighOp::Spawn(self.unit.functions[&process.id]), &[]);
            let name = self.code.text(process.name.as_deref().unwrap_or_default());
            self.act(Action::Start, &[task, name]);
        }
        let channels = self.code.i32(program.channels.len() as i32);
        self.act(Action::Run, &[channels]);
    }

    pub(super) fn suspend(&mut self) {
        self.code.effect(HighOp::Suspend, &[]);
    }

    fn suspend_if(&mut self, query: Query, args: &[Value]) {
        let must_wait = self.ask(query, args);
        self.when(must_wait, Self::suspend);
    }

    /// Counts a turn of a loop or a call, and lets the others run if the scheduler says so.
    pub(super) fn tick(&mut self, tick: Query) {
        self.poll();
        if self.is_concurrent() {
            self.suspend_if(tick, &[]);
        }
    }

    /// Lets the others run for as long as `lacks` says that reading would wait.
    pub(super) fn await_input(&mut self, lacks: Query) {
        if !self.is_concurrent() {
            return;
        }
        let (head, ready) = (self.code.block(&[]), self.code.block(&[]));
        self.code.jump(head, &[]);
        self.code.switch_to(head);
        let (must_wait, waiting) = (self.ask(lacks, &[]), self.code.block(&[]));
        self.code.branch(must_wait, waiting, ready);
        self.code.switch_to(waiting);
        self.suspend();
        self.code.jump(head, &[]);
        self.code.switch_to(ready);
    }

    pub(super) fn communicate(
        &mut self,
        ways: &'p [Guarded<Communication>],
        span: Span,
    ) -> Flow<()> {
        let operands = ways.iter().map(|way| match &way.guard.direction {
            Direction::Send(value) => self.value(value),
            Direction::Receive(variable) => self.address(variable),
        });
        let operands: Vec<Value> = operands.collect::<Flow<_>>()?;
        self.at(span);
        let chosen = self.meet(ways);
        self.for_case(chosen, ways.len(), |it, number| {
            it.at(span);
            let is_offered = ways.len() > 1;
            if is_offered && matches!(ways[number].guard.direction, Direction::Send(_)) {
                it.act(Action::Sent, &[]);
            }
            it.transfer(&ways[number].guard, operands[number]);
            it.statements(&ways[number].body);
        });
        Ok(())
    }

    /// Waits for a partner in one of `ways`, and gives that one's number.
    fn meet(&mut self, ways: &[Guarded<Communication>]) -> Value {
        let site = self.site();
        for Guarded { guard: Communication { channel, direction }, .. } in ways {
            let channel = self.code.i32(channel.index() as i32);
            match (direction, ways.len()) {
                (Direction::Send(_), 1) => {
                    let must_wait = self.ask(Query::Post, &[site, channel]);
                    self.when(must_wait, |it| {
                        it.suspend();
                        it.act(Action::Sent, &[]);
                    });
                }
                (Direction::Receive(_), 1) => self.suspend_if(Query::Fetch, &[site, channel]),
                (Direction::Send(_), _) => self.act(Action::OfferSend, &[channel]),
                (Direction::Receive(_), _) => self.act(Action::OfferReceive, &[channel]),
            }
        }
        if ways.len() == 1 {
            return self.code.i32(0);
        }
        self.suspend_if(Query::Select, &[site]);
        self.ask(Query::Chosen, &[])
    }

    /// Gives the value `operand` to the partner, or takes one into the variable `operand`.
    fn transfer(&mut self, communication: &Communication, operand: Value) {
        let mailbox = self.code.global_address(self.unit.mailboxes[communication.channel]);
        match communication.direction {
            Direction::Send(_) => {
                self.code.store(mailbox, operand);
                self.suspend();
            }
            // The mailbox holds a copy already, so the value moves on.
            Direction::Receive(ref variable) if self.holds_aggregate(mailbox) => {
                self.code.effect(HighOp::Swap, &[operand, mailbox]);
                let nothing = self.standard(self.shape(variable.ty()));
                self.code.store(mailbox, nothing);
            }
            Direction::Receive(_) => {
                let value = self.code.load(mailbox);
                self.code.store(operand, value);
            }
        }
    }
}
