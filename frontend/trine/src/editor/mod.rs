//! What an editor wants to know of a program, which may be half written.

mod outline;

use uncol_source::{FileId, Loader, Sources, Span};

pub use self::outline::Heading;
use crate::Dialect;
use crate::check::{Input, Survey};
use crate::syntax::{self, Keyword, Kind, Names, Parsed, Start, Token};

/// What a piece of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Role {
    Box,
    Channel,
    Field,
    Parameter,
    Procedure,
    Process,
    Type,
    Variable,
    Variant,
    Comment,
    Hole,
    Keyword,
    Number,
    Text,
}

/// A piece of a file that has a colour.
#[derive(Clone, Debug)]
pub struct Piece {
    /// Where it is.
    pub span: Span,
    /// What it is.
    pub role: Role,
    /// For a name, the place of the name in its definition.
    pub definition: Option<Span>,
    /// For a name, its definition in brief; else empty.
    pub description: String,
}

/// What is known of one file of a program.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// Its pieces, in order.
    pub pieces: Vec<Piece>,
    /// Its definitions.
    pub outline: Vec<Heading>,
    /// The names in the program's other files, each with the place of its definition.
    pub elsewhere: Vec<(Span, Span)>,
}

/// A word that can be written at some place.
#[derive(Clone, Debug)]
pub struct Suggestion {
    /// The word.
    pub name: String,
    /// What it is.
    pub role: Role,
    /// Its definition in brief, if it has one.
    pub description: String,
}

/// A parsed program.
pub struct Draft {
    parsed: Parsed,
    names: Names,
}

impl Draft {
    /// Parses the program in `file`. The files that it includes are added to `sources`.
    pub fn new(sources: &mut Sources, file: FileId, loader: &mut dyn Loader) -> Self {
        let mut names = Names::default();
        let parsed =
            syntax::parse(sources, &[file], loader, Start::Program, &mut names, &mut Vec::new());
        Self { parsed, names }
    }

    /// All about `file`, which is one of the program's.
    pub fn analyse(mut self, sources: &Sources, file: FileId) -> Analysis {
        let text = sources[file].text();
        let tokens = syntax::tokens(file, text, &mut self.names);
        let mut survey = Survey::new(self.input(sources));
        let (mut pieces, mut end) = (Vec::new(), 0);
        let plain = |span, role| Piece { span, role, definition: None, description: String::new() };
        for (index, &Token { kind, span, .. }) in tokens.iter().enumerate() {
            let start = if kind == Kind::End { text.len() } else { span.start as usize };
            pieces.extend(comments(file, text, end..start).map(|span| plain(span, Role::Comment)));
            end = span.end as usize;
            pieces.extend(match kind {
                Kind::Name(_) => survey.name(&tokens[..=index]).map(|it| Piece {
                    span,
                    role: it.role,
                    definition: it.definition,
                    description: it.description,
                }),
                _ => role_of(kind).map(|role| plain(span, role)),
            });
        }
        let elsewhere = survey.uses().filter(|(span, _)| span.file != file).collect();
        let outline = outline::of_block(&self.parsed.program.block, sources, file);
        Analysis { pieces, outline, elsewhere }
    }

    /// What can be written in the place of the word at `offset` in `file`. A word must be there, or
    /// a scope that is still open would seem to end before it.
    pub fn suggest(mut self, sources: &Sources, file: FileId, offset: usize) -> Vec<Suggestion> {
        let tokens = syntax::tokens(file, sources[file].text(), &mut self.names);
        suggestions(self.input(sources), &tokens, offset)
    }

    fn input<'a>(&'a self, sources: &'a Sources) -> Input<'a> {
        let (Parsed { program, bundled, .. }, names) = (&self.parsed, &self.names);
        Input { program, sources, names, dialect: Dialect::Standard, bundled, prompt: None }
    }
}

pub(crate) fn suggestions(input: Input, tokens: &[Token], offset: usize) -> Vec<Suggestion> {
    let is_word = |it: &Token| {
        matches!(it.kind, Kind::Name(_) | Kind::Word(_))
            && (it.span.start as usize..=it.span.end as usize).contains(&offset)
    };
    let Some(index) = tokens.iter().position(is_word) else { return Vec::new() };
    let (names, is_free) = Survey::new(input).candidates(&tokens[..index], tokens[index].span);
    // A name that is being defined here is no help.
    let names = names.into_iter().filter(|(_, it)| it.definition != Some(tokens[index].span));
    let names =
        names.map(|(name, it)| Suggestion { name, role: it.role, description: it.description });
    let words = Keyword::standard().filter(|_| is_free).map(|keyword| Suggestion {
        name: keyword.usual_spelling(),
        role: Role::Keyword,
        description: String::new(),
    });
    names.chain(words).collect()
}

/// What lies between two tokens is blank, or comments.
fn comments(file: FileId, text: &str, gap: std::ops::Range<usize>) -> Option<Span> {
    let between = text.get(gap.clone())?;
    let (first, last) = (between.find("(*")?, between.rfind("*)")?);
    Some(Span::new(file, gap.start + first..gap.start + last + 2))
}

fn role_of(kind: Kind) -> Option<Role> {
    Some(match kind {
        Kind::Word(keyword) if keyword.names_type() => Role::Type,
        Kind::Word(_) => Role::Keyword,
        Kind::Int(_) | Kind::Real(_) => Role::Number,
        Kind::Char(_) | Kind::Text(_) => Role::Text,
        Kind::Hole(_) => Role::Hole,
        Kind::Predicate => Role::Comment,
        _ => return None,
    })
}
