//! The combinator code of a SASL program, which [`Program::combinators`] gives.

pub use uncol_sasl::combinators::{Code, Combinator, Global, MAX_NODES, Node, Primitive, Rules};

use crate::{Error, OptLevel, Program, Result, stage};

/// The rules that `--emit combinators` follows.
pub(crate) fn rules_at(level: OptLevel) -> Rules {
    match level {
        OptLevel::O0 => Rules::Plain,
        OptLevel::O1 => Rules::Optimised,
        OptLevel::O2 | OptLevel::Os => Rules::Primed,
    }
}

impl Program {
    /// Its combinator code by `rules`, if it is written in SASL.
    pub fn combinators(&self, rules: Rules) -> Result<Code> {
        let sources = self.warnings.sources();
        let is_sasl = self.path.extension().is_some_and(|it| it.eq_ignore_ascii_case("sasl"));
        let Some((file, _)) = sources.iter().next().filter(|_| is_sasl) else {
            let cause = format!("`{}` is no SASL program, so it has no combinators", self.name());
            return Err(Error::usage(cause, "use another `--emit`"));
        };
        stage::run("frontend", || {
            let refusal = |errors: Vec<_>| {
                let all = errors.into_iter().fold(self.warnings.clone(), |all, it| all.with(it));
                Error::Refused(all)
            };
            uncol_sasl::combinators::translate(sources, file, rules).map_err(refusal)
        })
    }
}
