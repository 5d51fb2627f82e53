//! The text of combinator code: a line for each definition, and for each expression.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashSet;

use super::{Code, Combinator, Global, Node};

impl Display for Combinator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").replace("Prime", "'"))
    }
}

impl Display for Code {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (prelude, own): (Vec<&Global>, Vec<_>) =
            self.globals.iter().partition(|it| it.is_prelude);
        let writer = Writer { code: self, hidden: own.iter().map(|it| it.name.as_str()).collect() };
        own.iter().try_for_each(|global| writer.definition(f, global))?;
        for &root in &self.expressions {
            writer.tree(f, root)?;
            writeln!(f, " ?")?;
        }
        if !prelude.is_empty() {
            writeln!(f, "|| From the prelude")?;
        }
        prelude.iter().try_for_each(|global| writer.definition(f, global))
    }
}

struct Writer<'c> {
    code: &'c Code,
    /// The names that the program defines.
    hidden: FxHashSet<&'c str>,
}

impl Writer<'_> {
    fn definition(&self, f: &mut Formatter<'_>, global: &Global) -> fmt::Result {
        self.name(f, &global.name, global.is_prelude)?;
        f.write_str(" = ")?;
        self.tree(f, global.root)?;
        writeln!(f)
    }

    fn name(&self, f: &mut Formatter<'_>, name: &str, is_given: bool) -> fmt::Result {
        write!(f, "{}{name}", if is_given && self.hidden.contains(name) { "prelude." } else { "" })
    }

    fn tree(&self, f: &mut Formatter<'_>, root: u32) -> fmt::Result {
        // Each node comes with the text before it; without a node there is only text.
        let mut pending = vec![("", Some(root))];
        while let Some((text, node)) = pending.pop() {
            f.write_str(text)?;
            let Some(node) = node else { continue };
            match self.code.nodes[node as usize] {
                Node::Apply(function, argument) => {
                    let is_compound = matches!(self.code.nodes[argument as usize], Node::Apply(..));
                    let (open, close) = if is_compound { (" (", ")") } else { (" ", "") };
                    pending.extend([(close, None), (open, Some(argument)), ("", Some(function))]);
                }
                Node::Combinator(combinator) => self.name(f, &combinator.to_string(), true)?,
                Node::Primitive(primitive) => self.name(f, primitive.name(), true)?,
                Node::Global(index) => {
                    let global = &self.code.globals[index as usize];
                    self.name(f, &global.name, global.is_prelude)?;
                }
                Node::Int(number @ ..0) => write!(f, "({number})")?,
                Node::Int(number) => write!(f, "{number}")?,
                Node::Bool(holds) => f.write_str(if holds { "TRUE" } else { "FALSE" })?,
                Node::Char(b'\n') => f.write_str("NL")?,
                Node::Char(b' ') => f.write_str("SP")?,
                Node::Char(b'\t') => f.write_str("TAB")?,
                Node::Char(12) => f.write_str("NP")?,
                Node::Char(code) if code.is_ascii_graphic() => write!(f, "%{}", char::from(code))?,
                Node::Char(code) => write!(f, "(decode {code})")?,
                Node::Nil => f.write_str("[]")?,
                Node::Fail => self.name(f, "fail", true)?,
            }
        }
        Ok(())
    }
}
