//! From text to a tree. After an error, parsing goes on at the next `?` or `def`.

mod definitions;
mod errors;
mod expressions;
mod lexer;
mod operators;
mod parser;
mod tree;

use uncol_functional::nowhere;
use uncol_source::{Diagnostic, FileId, Sources};

pub(crate) use self::operators::Operator;
use self::parser::Parser;
pub(crate) use self::tree::{
    Clause, Constant, Definition, Expr, ExprKind, Name, NameId, Operation, Pattern, Qualifier, Tree,
};

const PRELUDE: &str = include_str!("../prelude.sasl");

/// The tree of `file` and the prelude, whose spans are [`nowhere`].
pub(crate) fn parse(sources: &Sources, file: FileId) -> Result<Tree<'_>, Vec<Diagnostic>> {
    let mut tokens = lexer::tokenise(PRELUDE, file);
    tokens.iter_mut().for_each(|token| token.span = nowhere(file));
    let mut prelude = Parser::new(tokens, 0);
    let mut blocks = prelude.items().0.into_iter();
    let [prelude_public, prelude_private] = [(); 2].map(|()| blocks.next().unwrap_or_default());

    let mut parser = Parser::new(lexer::tokenise(sources[file].text(), file), prelude.names);
    let (blocks, expressions) = parser.items();
    parser.errors.append(&mut prelude.errors);
    if !parser.errors.is_empty() {
        return Err(parser.errors);
    }
    let definitions = blocks.into_iter().flatten().collect();
    Ok(Tree { prelude_public, prelude_private, definitions, expressions })
}
