//! Finds and lexes all files of a program before any is parsed, since a `where` clause in one
//! fills the holes of all.

use rustc_hash::{FxHashMap, FxHashSet};
use uncol_source::{Diagnostic, FileId, LoadError, Loader, Sources, Span};

use super::holes::Fillings;
use super::token::{Kind, Token};
use super::{Keyword, Names, Symbol, lexer};
use crate::{Dialect, limits};

/// The tokens of a program.
#[derive(Default)]
pub struct Files {
    /// Each file's tokens up to its first `where`.
    pub bodies: FxHashMap<FileId, Vec<Token>>,
    /// The file that the path at each span names, unless it could not be loaded.
    pub includes: FxHashMap<Span, FileId>,
    /// The `where` clauses.
    pub fillings: Fillings,
    /// The names that some procedure has, by which `while` or `else` is known to be a slip.
    pub procedures: FxHashSet<Symbol>,
    /// The files that are part of the bundled library.
    pub bundled: FxHashSet<FileId>,
    /// The [`weight`] of all files.
    pub size: usize,
}

impl Files {
    /// Lexes `roots` and the files that they include, directly or not.
    pub fn gather(
        sources: &mut Sources,
        roots: &[FileId],
        loader: &mut dyn Loader,
        dialect: Dialect,
        names: &mut Names,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut files = Self::default();
        let known = roots.iter().map(|&file| (sources[file].name().to_owned(), file)).collect();
        let mut finder = Finder {
            sources,
            loader,
            known,
            sought: FxHashMap::default(),
            queue: roots.to_vec(),
            bundled: FxHashSet::default(),
        };
        let mut done = 0;
        while let Some(&file) = finder.queue.get(done) {
            done += 1;
            let tokens = lexer::lex(file, finder.sources[file].text(), dialect, names, diagnostics);
            for pair in tokens.windows(2) {
                match (pair[0].kind, pair[1].kind) {
                    (Kind::At, Kind::Text(path)) => match finder.find(&names[path], pair[1].span) {
                        Ok(included) => _ = files.includes.insert(pair[1].span, included),
                        Err(error) => diagnostics.push(*error),
                    },
                    (Kind::Word(Keyword::Proc | Keyword::Trace), Kind::Name(name)) => {
                        files.procedures.insert(name);
                    }
                    _ => {}
                }
            }
            files.size += weight(&tokens);
            files.bodies.insert(file, files.fillings.take_clauses(tokens, diagnostics));
        }
        files.fillings.break_cycles(diagnostics);
        Self { bundled: finder.bundled, ..files }
    }
}

/// What `tokens` count for against the limit on expansion.
pub fn weight(tokens: &[Token]) -> usize {
    tokens.iter().map(|token| limits::weight(token.span)).sum()
}

struct Finder<'a> {
    sources: &'a mut Sources,
    loader: &'a mut dyn Loader,
    known: FxHashMap<String, FileId>,
    /// What each file has found under each path, so that nothing is read again and again.
    sought: FxHashMap<(FileId, String), FileId>,
    /// All files found, in the order in which they are lexed.
    queue: Vec<FileId>,
    bundled: FxHashSet<FileId>,
}

impl Finder<'_> {
    fn find(&mut self, path: &str, site: Span) -> Result<FileId, Box<Diagnostic>> {
        let key = (site.file, path.to_owned());
        let file = self.sought.get(&key).copied().map_or_else(|| self.load(path, site), Ok)?;
        self.sought.insert(key, file);
        Ok(file)
    }

    fn load(&mut self, path: &str, site: Span) -> Result<FileId, Box<Diagnostic>> {
        let including = self.sources[site.file].name();
        let loaded = self.loader.load(path, including).map_err(|why| refusal(path, site, &why))?;
        if let Some(&file) = self.known.get(&loaded.name) {
            return Ok(file);
        }
        if self.queue.len() >= limits::FILES.most {
            return Err(limits::FILES.exceeded(site).into());
        }
        let file = (self.sources.add_included(&loaded.name, &loaded.bytes, site))
            .map_err(|why| Diagnostic::error(site, why.to_string()).note("split the file"))?;
        self.known.insert(loaded.name, file);
        self.queue.push(file);
        self.bundled.extend(loaded.is_bundled.then_some(file));
        Ok(file)
    }
}

fn refusal(path: &str, site: Span, why: &LoadError) -> Diagnostic {
    let error = Diagnostic::error(site, format!("cannot include `{path}`: {why}"));
    match why {
        LoadError::NotFound => error.note(
            "a file is sought beside this one, then on the include path, then in the bundled library",
        ),
        LoadError::Unreadable(_) => error,
    }
}
