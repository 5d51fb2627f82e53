//! Tells whether what has been typed at a prompt so far must go on.

use uncol_source::{FileId, MemoryLoader, Sources};

use super::token::{Kind, Token};
use super::{Keyword, Names, Start};

/// Whether `file` ends within a construct or a comment, or where the grammar wants more.
pub fn is_unfinished(sources: &Sources, file: FileId) -> bool {
    let (text, mut names) = (sources[file].text(), Names::default());
    let tokens = super::tokens(file, text, &mut names);
    let [.., last, end] = tokens[..] else { return false };
    if last.kind == Kind::Invalid {
        return ["(*", "{", "<<", "«", "≪"]
            .iter()
            .any(|it| sources.snippet(last.span).starts_with(it));
    }
    let mut errors = Vec::new();
    let loader = &mut MemoryLoader::default();
    super::parse(&mut sources.clone(), &[file], loader, Start::Phrase, &mut names, &mut errors);
    has_open_construct(&tokens) || errors.iter().any(|error| error.primary.span == end.span)
}

/// An error within a construct does not end it, so that its other lines are not run by themselves.
fn has_open_construct(tokens: &[Token]) -> bool {
    use Keyword::{Box, Co, Do, End, Fi, If, Oc, Od, Proc, Process, System};
    let mut closers: Vec<Kind> = Vec::new();
    for pair in tokens.windows(2) {
        match (pair[0].kind, pair[1].kind) {
            (Kind::Word(System), Kind::Open) => {}
            (Kind::Word(Proc | Process | Box | System), _) => closers.push(End.into()),
            (Kind::Word(If), _) => closers.push(Fi.into()),
            (Kind::Word(Do), _) => closers.push(Od.into()),
            (Kind::Word(Co), _) => closers.push(Oc.into()),
            (Kind::BlockOpen, _) => closers.push(Kind::BlockClose),
            (other, _) => {
                let closed = closers.iter().rposition(|&closer| closer == other);
                closers.truncate(closed.unwrap_or(closers.len()));
            }
        }
    }
    !closers.is_empty()
}
