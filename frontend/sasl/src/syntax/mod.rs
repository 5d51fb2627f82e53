//! From text to a tree. After an error, parsing goes on at the next `?` or `def`.

mod definitions;
mod errors;
mod expressions;
mod lexer;
mod operators;
mod parser;
mod tree;

use rustc_hash::FxHashSet;
use uncol_functional::nowhere;
use uncol_source::{Diagnostic, Ending, FileId, Sources, Span};

use self::lexer::{Kind, Token};
pub(crate) use self::operators::Operator;
use self::parser::Parser;
pub(crate) use self::tree::{
    Clause, Constant, Definition, Expr, ExprKind, Name, NameId, Operation, Pattern, Qualifier, Tree,
};

const PRELUDE: &str = include_str!("../prelude.sasl");

/// The tree of `file` and the prelude, whose spans are [`nowhere`].
pub(crate) fn parse(sources: &Sources, file: FileId) -> Result<Tree<'_>, Vec<Diagnostic>> {
    parse_all(file, [lexer::tokenise(sources[file].text(), file)])
}

/// As [`parse`] for a phrase at a prompt, with the definitions of `earlier` ones that it does not
/// replace. A phrase needs no `?`.
pub(crate) fn parse_phrase<'s>(
    sources: &'s Sources,
    earlier: &[FileId],
    file: FileId,
) -> Result<Tree<'s>, Vec<Diagnostic>> {
    let mut tree = parse_all(file, earlier.iter().chain([&file]).map(|&it| closed(sources, it)))?;
    let mut later = FxHashSet::default();
    tree.definitions.reverse();
    tree.definitions.retain(|definition| definition.names().iter().all(|it| later.insert(it.text)));
    tree.definitions.reverse();
    Ok(tree)
}

/// The items of `file`, and how the last one ends. A definition may always get another clause.
/// In a file that `is_loaded`, the expressions wait for all definitions.
pub(crate) fn cut(sources: &Sources, file: FileId, is_loaded: bool) -> (Vec<Span>, Ending) {
    let mut tokens = lexer::tokenise(sources[file].text(), file);
    let end = tokens.pop().map(|token| token.span);
    let mut items: Vec<_> =
        tokens.split_inclusive(|token| token.kind == Kind::Fixed("?")).collect();
    let stops_early =
        |errors: Vec<Diagnostic>| errors.iter().any(|it| Some(it.primary.span) == end);
    let ending = match items.last() {
        None | Some([.., Token { kind: Kind::Fixed("?"), .. }]) => Ending::Closed,
        Some([Token { kind: Kind::Fixed("def"), .. }, ..]) => Ending::Unfinished,
        _ if parse_phrase(sources, &[], file).is_err_and(stops_early) => Ending::Unfinished,
        _ => Ending::Open,
    };
    items.sort_by_key(|item| is_loaded && item[0].kind != Kind::Fixed("def"));
    (items.iter().map(|item| item[0].span.to(item[item.len() - 1].span)).collect(), ending)
}

/// The tokens of `file`, with a `?` at the end if it lacks one.
fn closed(sources: &Sources, file: FileId) -> Vec<Token<'_>> {
    let mut tokens = lexer::tokenise(sources[file].text(), file);
    if let [.., last, end] = tokens[..]
        && last.kind != Kind::Fixed("?")
    {
        tokens.insert(tokens.len() - 1, Token { kind: Kind::Fixed("?"), ..end });
    }
    tokens
}

/// The definitions of all `texts`, and the expressions of the last.
fn parse_all<'s>(
    file: FileId,
    texts: impl IntoIterator<Item = Vec<Token<'s>>>,
) -> Result<Tree<'s>, Vec<Diagnostic>> {
    let mut tokens = lexer::tokenise(PRELUDE, file);
    tokens.iter_mut().for_each(|token| token.span = nowhere(file));
    let mut parser = Parser::new(tokens, 0);
    let mut blocks = parser.items().0.into_iter();
    let [prelude_public, prelude_private] = [(); 2].map(|()| blocks.next().unwrap_or_default());

    let (mut definitions, mut expressions, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    let mut first_own = NameId::from_u32(0);
    for tokens in texts {
        errors.append(&mut parser.errors);
        first_own = NameId::from_u32(parser.names);
        parser = Parser::new(tokens, parser.names);
        let (blocks, own) = parser.items();
        definitions.extend(blocks.into_iter().flatten());
        expressions = own;
    }
    errors.append(&mut parser.errors);
    let tree = Tree { prelude_public, prelude_private, definitions, expressions, first_own };
    if errors.is_empty() { Ok(tree) } else { Err(errors) }
}
