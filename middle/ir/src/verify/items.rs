//! Checks a module's entry and globals, and its functions' heads and frames.

use super::{Finding, Located, Place, Rules, at, body, each_function, require};
use crate::{
    Body, Contents, Datum, FuncId, Function, Primitive, Signature, SlotKind, Type, TypeData,
};

/// The most bytes in a frame, an object, or all globals together, so that offsets fit an `i32`.
pub(super) const MAX_BYTES: u64 = 1 << 30;

impl Rules<'_> {
    pub(super) fn check_items(self) -> Located {
        let module = self.module;
        at(Place::Module, self.closure_types())?;
        let mut bytes = 0;
        for (id, global) in &module.globals {
            at(Place::Global(id), self.contents(&global.contents))?;
            bytes += global.size(self.word_size()).next_multiple_of(8);
            at(Place::Global(id), require(bytes <= MAX_BYTES, "the globals exceed 1 GiB"))?;
        }
        for (id, function) in &module.functions {
            at(Place::Function(id), self.head(function))?;
        }
        each_function(module, |id, function| {
            function.body.iter().try_for_each(|code| body::check(self, id, code))
        })?;
        let is_library = module.functions.values().any(Function::is_exported);
        let has_entry = module.entry.is_some() || is_library || !self.is_low();
        at(Place::Module, require(has_entry, "low IR needs an `entry` or an export"))?;
        module.entry.iter().try_for_each(|&id| at(Place::Entry, self.entry(id)))?;
        let mut handler = module.stack_overflow.iter();
        handler.try_for_each(|&id| at(Place::StackOverflow, self.stack_overflow(id)))
    }

    fn closure_types(self) -> Finding {
        self.module.types.iter().try_for_each(|(_, data)| {
            let is_narrow = |ty: Type| ty.widened() != ty;
            let is_wrong = matches!(data, TypeData::Closure(_)) && data.mentions().any(is_narrow);
            require(!is_wrong, "a closure cannot take or give `i8` or `i16`")
        })
    }

    fn entry(self, id: FuncId) -> Finding {
        let entry = &self.module.functions[id];
        require(entry.signature == Signature::default(), "the entry has no parameters or result")?;
        require(entry.body.is_some(), "the entry needs a body")
    }

    fn stack_overflow(self, id: FuncId) -> Finding {
        require(!self.is_high(), "high IR has no `stack_overflow` handler")?;
        let takes_site = self.module.functions[id].signature == Signature::new([Type::I32], None);
        require(takes_site, "the `stack_overflow` handler takes one `i32`, and has no result")
    }

    fn contents(self, contents: &Contents) -> Finding {
        let data = match contents {
            Contents::Variable { ty, count } => {
                let is_single = *count == 1 || !ty.is_traced() || !self.is_high();
                require(is_single, "in high IR a traced variable has the count 1")?;
                return self.memory_type(*ty);
            }
            Contents::Constant(data) => data,
        };
        if self.is_high() {
            return self.constant_object(data);
        }
        let mut offset = 0_u64;
        for datum in data {
            let alignment = match datum {
                Datum::Scalars(ty, _) => {
                    require(*ty <= Type::F64, "scalars are integers of a fixed size, or doubles")?;
                    ty.size(self.word_size())
                }
                Datum::Zeros(_) => 1,
                Datum::Global(_) | Datum::Function(_) => self.word_size().bytes(),
            };
            if !offset.is_multiple_of(alignment.into()) {
                return Err(format!("the data at byte {offset} must be aligned to {alignment}"));
            }
            offset += datum.size(self.word_size());
        }
        Ok(())
    }

    fn head(self, function: &Function) -> Finding {
        let signature = &function.signature;
        signature.params.iter().chain(&signature.result).try_for_each(|&ty| self.value_type(ty))?;
        if !function.captures.is_empty() {
            require(self.is_high(), "only high IR has captures")?;
            function.captures.iter().try_for_each(|&ty| self.value_type(ty))?;
            self.closure_of(function)?;
        }
        if function.attributes.checks_stack {
            require(!self.is_high(), "high IR has no `checks_stack`")?;
            let has_handler = self.module.stack_overflow.is_some() || !self.is_low();
            require(has_handler, "`checks_stack` needs a `stack_overflow` handler")?;
        }
        if let Some(symbol) = &function.symbol {
            let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
            let is_name =
                symbol.chars().all(is_plain) && symbol.starts_with(|c: char| !c.is_numeric());
            require(is_name, "a symbol must be a name in C")?;
            let mut types = signature.params.iter().chain(&signature.result);
            require(types.all(|ty| !ty.is_traced()), "C can pass only integers and doubles")?;
        }
        let primitive = Primitive::named(&function.name);
        if let Some(expected) = primitive.map(|primitive| primitive.signature(self.word()))
            && expected != *signature
        {
            let params: Vec<String> = expected.params.iter().map(|&ty| self.show(ty)).collect();
            let result = expected.result.map_or("nothing".to_owned(), |ty| self.show(ty));
            return Err(format!("this primitive takes ({}) and gives {result}", params.join(", ")));
        }
        match &function.body {
            Some(body) => self.frame(body),
            None => require(
                primitive.is_some() || function.symbol.is_some() || !self.is_low(),
                "in low IR only a primitive or a function of C lacks a body",
            ),
        }
    }

    /// The type of the closures of `function`, which is that of its first parameter.
    pub(super) fn closure_of(self, function: &Function) -> Finding<Type> {
        let signature = &function.signature;
        if let Some((&first, rest)) = signature.params.split_first()
            && let TypeData::Closure(closure) = &self.module.types[first]
            && (closure.params == rest && closure.result == signature.result)
        {
            return Ok(first);
        }
        let name = &function.name;
        Err(format!("`{name}` must first take a closure of its other parameters and its result"))
    }

    fn frame(self, body: &Body) -> Finding {
        let word = self.word_size();
        let (mut bytes, mut links) = (0, 0);
        for slot in body.slots.values() {
            self.memory_type(slot.ty)?;
            let is_simple = slot.count == 1 && slot.kind == SlotKind::Plain;
            require(is_simple || !self.is_high(), "in high IR a slot is plain, with the count 1")?;
            let size = u64::from(slot.ty.size(word)) * u64::from(slot.count);
            let holds_words = slot.ty == Type::PTR || slot.ty == self.word();
            match slot.kind {
                SlotKind::Plain => {}
                SlotKind::Root => require(slot.ty == Type::PTR, "a root slot holds `ptr`")?,
                SlotKind::Link => {
                    links += 1;
                    require(holds_words && slot.count == 2, "a link slot holds two words")?;
                    require(links == 1, "a frame has at most one link slot")?;
                }
            }
            bytes += size.next_multiple_of(8);
            require(bytes <= MAX_BYTES, "the frame exceeds 1 GiB")?;
        }
        Ok(())
    }
}
