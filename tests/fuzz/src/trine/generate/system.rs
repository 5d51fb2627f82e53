//! Systems of processes that cannot deadlock.
//!
//! Each transfer has a channel of its own, and all processes take part in the transfers in one
//! order. A last process only writes, so it may choose among its senders.

use super::place::Purpose;
use super::statement::line_end;
use super::{Generator, Scope};
use crate::trine::tree::*;

/// Nothing is sent on this channel.
const SILENT: usize = 0;

struct Transfer {
    channel: usize,
    sender: usize,
    receiver: usize,
    times: usize,
}

impl Generator<'_> {
    pub(super) fn define_system(&mut self) {
        let workers = self.dice.between(2, 3);
        self.program.channels.push(INT);
        let transfers: Vec<Transfer> = (1..=self.dice.between(2, 6))
            .map(|channel| {
                let ty = self.favourite();
                self.program.channels.push(if self.holds_pointer(ty) { VECTOR } else { ty });
                let sender = self.dice.between(0, workers - 1);
                let receiver = self.dice.between(sender + 1, workers);
                Transfer { channel, sender, receiver, times: self.dice.between(1, 4) }
            })
            .collect();
        for worker in 0..workers {
            self.scope = Scope::new(None, None);
            let body = self.outer_block(|it| it.work(worker, &transfers));
            self.program.processes.push(vec![body]);
        }
        self.scope = Scope::new(None, None);
        let writer = self.writer(transfers.iter().filter(|it| it.receiver == workers));
        self.program.processes.push(vec![writer]);
    }

    /// A pointer that was sent would let two processes race for its variable.
    fn holds_pointer(&self, ty: Type) -> bool {
        let (mut seen, mut pending) = (Vec::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            match self.program.shape(ty) {
                Shape::Pointer(_) => return true,
                _ if seen.contains(&ty) => {}
                Shape::Plain => {}
                Shape::List(element) => pending.push(*element),
                Shape::Prod(parts) | Shape::Sum(parts) => pending.extend(parts),
            }
            seen.push(ty);
        }
        false
    }

    fn work(&mut self, worker: usize, transfers: &[Transfer]) -> Vec<Statement> {
        let mut statements = self.statements(3, 2);
        for transfer in transfers.iter().filter(|it| worker == it.sender || worker == it.receiver) {
            let outer = self.scope.variables.len();
            let ty = self.program.channels[transfer.channel];
            let declarations = vec![self.scope.declare(ty), self.scope.fresh(INT)];
            let [own, unused] = [0, 1].map(|number| Expr::variable(declarations[number]));
            let first = Statement::assign(own.clone(), self.literal(ty, 3));
            let mut turn = vec![if worker == transfer.sender {
                Statement::simple(Kind::Send(transfer.channel), [self.stored(ty, 1)])
            } else {
                self.receipt(transfer.channel, own.clone(), unused)
            }];
            self.scope.recent.push(own.clone());
            turn.extend(self.statements(3, 1));
            turn.extend(self.show(own));
            let body = [first, self.repeated(transfer.times, turn)];
            self.scope.leave(outer);
            statements.push(Statement::compound(Kind::Block(declarations), body));
        }
        statements.extend(self.statements(3, 2));
        statements
    }

    fn receipt(&mut self, channel: usize, own: Expr, unused: Expr) -> Statement {
        let target = self.place(Some(own.ty), Purpose::Change, 0).unwrap_or(own);
        let mut receipt = Statement::simple(Kind::Receive(channel), [target]);
        if self.dice.percent(60) {
            return receipt;
        }
        receipt.body = self.statements(2, 1);
        Statement::compound(Kind::Co, [Statement::simple(Kind::Receive(SILENT), [unused]), receipt])
    }

    fn writer<'t>(&mut self, transfers: impl Iterator<Item = &'t Transfer>) -> Statement {
        let (mut arms, mut times) = (Vec::new(), 0);
        for transfer in transfers {
            let variable =
                Expr::variable(self.scope.declare(self.program.channels[transfer.channel]));
            let mut arm = Statement::simple(Kind::Receive(transfer.channel), [variable.clone()]);
            arm.body.push(Statement::simple(Kind::Write, [variable, line_end()]));
            arms.push(arm);
            times += transfer.times;
        }
        let body = [self.repeated(times, vec![Statement::compound(Kind::Co, arms)])];
        Statement::compound(Kind::Block(self.scope.variables.clone()), body)
    }
}
