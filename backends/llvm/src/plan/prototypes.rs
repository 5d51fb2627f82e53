//! The machine-level parameters of each function.
//!
//! LLVM promises a tail call only between functions of one prototype. So the functions that tail
//! calls connect form a class, whose prototype has as many words and doubles as any member needs.
//! A call leaves the spare registers as they are, so the padding costs nothing.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use uncol_ir::{
    Body, Callee, FuncId, Module, Op, Signature, Target, Terminator, Type, Value, WordSize,
};

use crate::{Error, Result};

/// The parameters of a class: its words, then its doubles. A member's arguments fill each of
/// the two in order, and an `i64` takes two words of 32 bits, the low half first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prototype {
    /// The type that all members have in each place, or else the integer word.
    pub words: Vec<Type>,
    /// The number of doubles.
    pub doubles: usize,
}

impl Prototype {
    /// Makes room for the parameters of `signature`.
    fn admit(&mut self, signature: &Signature, word: WordSize) {
        let words = signature.params.iter().flat_map(|&ty| match ty {
            Type::F64 => std::iter::repeat_n(ty, 0),
            Type::I64 if word == WordSize::Bits32 => std::iter::repeat_n(Type::I32, 2),
            _ => std::iter::repeat_n(ty, 1),
        });
        for (place, ty) in words.enumerate() {
            match self.words.get_mut(place) {
                None => self.words.push(ty),
                Some(other) if *other != ty => *other = word.integer(),
                Some(_) => {}
            }
        }
        let doubles = signature.params.iter().filter(|&&ty| ty == Type::F64).count();
        self.doubles = self.doubles.max(doubles);
    }
}

/// The prototypes of a module's functions and indirect calls.
pub struct Prototypes {
    /// A union-find forest. Its members are the functions, then the signatures of indirect calls.
    parents: Vec<usize>,
    /// The member that stands for all that can be called through an address, by signature.
    indirect: FxHashMap<Signature, usize>,
    /// The prototype of each root.
    prototypes: Vec<Prototype>,
}

impl Prototypes {
    /// Finds the classes of `module`.
    pub fn new(module: &Module, target: &Target) -> Result<Self> {
        let mut this = Self {
            parents: (0..module.functions.len()).collect(),
            indirect: FxHashMap::default(),
            prototypes: Vec::new(),
        };
        for id in module.address_taken() {
            let member = this.indirect_member(module.functions[id].signature.clone());
            this.unite(id.index(), member);
        }
        let tail_callers = this.follow_calls(module);
        for member in 0..this.parents.len() {
            this.parents[member] = this.root(member);
        }

        this.prototypes.resize(this.parents.len(), Prototype::default());
        let functions = module.functions.iter().map(|(id, data)| (&data.signature, id.index()));
        let indirect = this.indirect.iter().map(|(signature, &member)| (signature, member));
        for (signature, member) in functions.chain(indirect) {
            this.prototypes[this.parents[member]].admit(signature, target.word);
        }

        let limit = target.tail_call_words as usize;
        let overflows = |class: &Prototype| class.words.len().max(class.doubles) > limit;
        match tail_callers.into_iter().find(|&id| overflows(this.of_function(id))) {
            None => Ok(this),
            Some(id) => Err(Error::Unsupported(format!(
                "a tail call from `{}` needs more than the target's {limit} words of arguments",
                module.functions[id].name
            ))),
        }
    }

    /// The prototype of a function.
    pub fn of_function(&self, id: FuncId) -> &Prototype {
        &self.prototypes[self.parents[id.index()]]
    }

    /// The prototype of an indirect call in `body`.
    pub fn of_indirect(&self, body: &Body, args: &[Value], result: Option<Type>) -> &Prototype {
        &self.prototypes[self.parents[self.indirect[&call_signature(body, args, result)]]]
    }

    /// Notes each indirect call, unites the ends of each tail call, and gives the tail callers.
    fn follow_calls(&mut self, module: &Module) -> Vec<FuncId> {
        let mut tail_callers = Vec::new();
        for (id, function) in &module.functions {
            let Some(body) = &function.body else { continue };
            for inst in body.insts() {
                if let Op::Call(Callee::Indirect(_), args) = &inst.op {
                    let result = inst.result.map(|value| body.type_of(value));
                    self.indirect_member(call_signature(body, args, result));
                }
            }
            for block in body.blocks.values() {
                let Terminator::TailCall(callee, args) = &block.terminator else { continue };
                let member = match callee {
                    Callee::Direct(callee) => callee.index(),
                    _ => {
                        self.indirect_member(call_signature(body, args, function.signature.result))
                    }
                };
                self.unite(id.index(), member);
                tail_callers.push(id);
            }
        }
        tail_callers
    }

    fn indirect_member(&mut self, signature: Signature) -> usize {
        *self.indirect.entry(signature).or_insert_with(|| {
            self.parents.push(self.parents.len());
            self.parents.len() - 1
        })
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    fn unite(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        self.parents[one] = other;
    }
}

fn call_signature(body: &Body, args: &[Value], result: Option<Type>) -> Signature {
    Signature::new(args.iter().map(|&arg| body.type_of(arg)).collect::<Vec<_>>(), result)
}
