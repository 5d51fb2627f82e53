//! Finds what the program reaches, who uses it, and what each function takes from outside.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::term::{Code, FunctionId, Local, Mention, Step, Term};

/// A statement that uses more definitions than this leaves them in their globals.
const MAX_TAKEN: usize = 32;

/// A piece of code that is analysed by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unit {
    Function(FunctionId),
    Statement(usize),
}

#[derive(Default)]
pub(crate) struct Uses {
    /// The statements that do something, or define what those need; in order.
    pub statements: Vec<usize>,
    /// The functions that are reached, in groups that mention one another, callees first.
    pub groups: Vec<Vec<FunctionId>>,
    /// Who calls each function or makes a closure of it.
    pub callers: SecondaryMap<FunctionId, Vec<Unit>>,
    pub called: EntitySet<FunctionId>,
    pub escaping: EntitySet<FunctionId>,
    pub readers: SecondaryMap<Local, Vec<Unit>>,
    /// The variables that each function takes from the code around it.
    pub free: SecondaryMap<FunctionId, IndexSet<Local, FxBuildHasher>>,
    /// The definitions that stay in their globals for good, where any code can read them. The
    /// others are captured like local variables, so that a long list need not outlive its use.
    pub permanent: EntitySet<Local>,
    /// For a statement, the other definitions that it uses.
    pub taken: FxHashMap<usize, Vec<Local>>,
    /// For each of those, the last statement that uses it.
    pub last_takers: SecondaryMap<Local, usize>,
    /// Whether a value may need itself.
    pub has_cycles: bool,
}

impl Uses {
    pub(super) fn new(code: &Code) -> Self {
        let mut definers = SecondaryMap::<Local, Option<usize>>::new();
        for (index, (step, _)) in code.statements.iter().enumerate() {
            step.locals().for_each(|local| definers[local] = Some(index));
        }
        let mut uses = Self::default();
        let (units, owners) = uses.reach(code, &definers);
        uses.order(code, &units);
        uses.permanent.extend(code.slots.keys().copied());
        uses.place_definitions(code, &definers);
        uses.find_free(code, &owners);
        uses
    }

    /// Gives the units that are reached, and the function that binds each variable.
    fn reach(
        &mut self,
        code: &Code,
        definers: &SecondaryMap<Local, Option<usize>>,
    ) -> (IndexSet<Unit, FxBuildHasher>, SecondaryMap<Local, Option<FunctionId>>) {
        let runs = |&index: &usize| match &code.statements[index].0 {
            Step::Run(_) => true,
            step => !code.is_lazy || step.locals().any(|local| code.slots.contains_key(&local)),
        };
        let mut units: IndexSet<Unit, FxBuildHasher> =
            (0..code.statements.len()).filter(runs).map(Unit::Statement).collect();
        units.extend(code.apply_other.map(Unit::Function));
        self.escaping.extend(code.apply_other);

        let mut owners = SecondaryMap::new();
        let mut next = 0;
        while let Some(&unit) = units.get_index(next) {
            next += 1;
            let owner = if let Unit::Function(function) = unit { Some(function) } else { None };
            let note =
                |users: &mut Vec<Unit>| users.extend((users.last() != Some(&unit)).then_some(unit));
            let visit = &mut |mention| match mention {
                Mention::Bind(local) => owners[local] = owner,
                Mention::Use(local) => {
                    note(&mut self.readers[local]);
                    units.extend(definers[local].map(Unit::Statement));
                }
                Mention::Call(function, _) | Mention::Closure(function) => {
                    note(&mut self.callers[function]);
                    units.insert(Unit::Function(function));
                    match mention {
                        Mention::Call(..) => self.called.insert(function),
                        _ => self.escaping.insert(function),
                    };
                }
            };
            match unit {
                Unit::Statement(index) => code.step_mentions(&code.statements[index].0, visit),
                Unit::Function(function) => {
                    let function = &code.functions[function];
                    function.parameters.iter().for_each(|&local| visit(Mention::Bind(local)));
                    code.mentions(function.body, visit);
                }
            }
        }
        (units, owners)
    }

    fn order(&mut self, code: &Code, units: &IndexSet<Unit, FxBuildHasher>) {
        let statements = 0..code.statements.len();
        self.statements = statements.filter(|&it| units.contains(&Unit::Statement(it))).collect();

        let is_recursive = |step: &Step| matches!(step, Step::Recursive(_));
        self.has_cycles = self.statements.iter().any(|&it| is_recursive(&code.statements[it].0))
            || code.terms.values().any(|term| match term {
                Term::Block(steps, _) => steps.iter().any(is_recursive),
                _ => false,
            });

        let mut graph = DiGraph::<FunctionId, ()>::new();
        code.functions.keys().for_each(|function| _ = graph.add_node(function));
        for (callee, callers) in self.callers.iter() {
            for caller in callers {
                if let Unit::Function(caller) = caller {
                    graph.add_edge(
                        NodeIndex::new(caller.index()),
                        NodeIndex::new(callee.index()),
                        (),
                    );
                }
            }
        }
        let groups = kosaraju_scc(&graph).into_iter();
        self.groups = (groups.map(|group| group.into_iter().map(|node| graph[node]).collect()))
            .filter(|group: &Vec<_>| units.contains(&Unit::Function(group[0])))
            .collect();
    }

    fn place_definitions(&mut self, code: &Code, definers: &SecondaryMap<Local, Option<usize>>) {
        for (local, definer) in definers.iter().filter_map(|(local, it)| Some((local, (*it)?))) {
            let readers = &self.readers[local];
            if !code.is_lazy || readers.iter().any(|unit| matches!(unit, Unit::Function(_))) {
                self.permanent.insert(local);
                continue;
            }
            for &reader in readers {
                match reader {
                    Unit::Statement(index) if index != definer => {
                        self.taken.entry(index).or_default().push(local);
                        self.last_takers[local] = index.max(self.last_takers[local]);
                    }
                    _ => {}
                }
            }
        }
        let crowded = self.taken.values().filter(|locals| locals.len() > MAX_TAKEN);
        self.permanent.extend(crowded.flatten().copied());
        for locals in self.taken.values_mut() {
            locals.retain(|&local| !self.permanent.contains(local));
        }
    }

    /// A variable is free in its readers and in all who mention those, up to its owner.
    fn find_free(&mut self, code: &Code, owners: &SecondaryMap<Local, Option<FunctionId>>) {
        for local in code.locals.keys().filter(|&local| !self.permanent.contains(local)) {
            let mut pending = self.readers[local].clone();
            while let Some(unit) = pending.pop() {
                if let Unit::Function(function) = unit
                    && owners[local] != Some(function)
                    && self.free[function].insert(local)
                {
                    pending.extend(&self.callers[function]);
                }
            }
        }
    }
}
