//! Lists of definitions: entering their names, and then checking each.

use super::Checker;
use super::scope::{Entity, ScopeId, ScopeKind};
use super::tree::{Local, Variable};
use super::types::{TypeData, TypeId};
use crate::Dialect;
use crate::syntax::ast::{Definition, Name};

impl<'a> Checker<'a> {
    /// Enters the names of `definitions` in `scope`, without resolving anything, and gives what
    /// they are defined as. Variables become the current procedure's, unless they are in a box.
    pub(super) fn declare(&mut self, definitions: &'a [Definition], scope: ScopeId) -> Vec<Entity> {
        let is_box = matches!(self.scopes[scope].kind, ScopeKind::Box(..));
        let mut entities: Vec<(Name, Entity)> = Vec::new();
        for definition in definitions {
            match definition {
                Definition::Type(name, written) => {
                    let is_opaque = is_box && self.input.dialect == Dialect::Standard;
                    let ty =
                        self.alias(Some(name.symbol), is_opaque.then_some(scope), written, scope);
                    entities.push((*name, Entity::Type(ty)));
                }
                Definition::Variables(group) | Definition::Channels(group) => {
                    let ty = self.alias(None, None, &group.ty, scope);
                    for &name in &group.names {
                        let text = self.spelling(name);
                        let entity = if matches!(definition, Definition::Channels(_)) {
                            Entity::Channel(self.channels.push(Variable { name: text.into(), ty }))
                        } else if is_box {
                            let name = self.qualified(scope, text);
                            Entity::Global(self.globals.push(Variable { name, ty }))
                        } else {
                            Entity::Local(self.new_local(name, ty))
                        };
                        entities.push((name, entity));
                    }
                }
                Definition::Procedure(procedure) => {
                    let id = self.new_procedure(procedure, scope);
                    entities.push((procedure.name, Entity::Procedure(id)));
                }
                Definition::Process(process) => {
                    let id = self.new_procedure(process, scope);
                    self.processes.push(id);
                    entities.push((process.name, Entity::Process(id)));
                }
                Definition::Box(written) => {
                    entities.push((written.name, self.new_box(written, scope)))
                }
                Definition::Instance(written) => {
                    entities.push((written.name, self.new_instance(written, scope)));
                }
            }
        }
        entities.iter().for_each(|&(name, entity)| self.define(scope, name, entity));
        entities.into_iter().map(|(_, entity)| entity).collect()
    }

    pub(super) fn new_local(&mut self, name: Name, ty: TypeId) -> Local {
        self.body.locals.push(Variable { name: self.spelling(name).into(), ty })
    }

    /// Checks the definitions of `entities`, whether anything uses them or not. The bodies of
    /// procedures are put off until the current one is done.
    pub(super) fn check_definitions(&mut self, entities: &[Entity]) {
        for &entity in entities {
            match entity {
                Entity::Type(ty) => self.force(ty),
                Entity::Local(local) => self.force(self.body.locals[local].ty),
                Entity::Global(global) => self.force(self.globals[global].ty),
                Entity::Channel(channel) => self.force(self.channels[channel].ty),
                Entity::Procedure(id) | Entity::Process(id) => self.unchecked.push(id),
                Entity::Box(id) => self.check_box(id),
                Entity::Polybox(id) => self.check_polybox(id),
                Entity::Machine(_) => {}
            }
        }
    }

    /// Resolves what the alias `ty` is written as, to find the errors in that.
    pub(super) fn force(&mut self, ty: TypeId) {
        if let TypeData::Alias(alias) = self.types[ty] {
            self.target(alias);
        }
    }
}
