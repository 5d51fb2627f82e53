//! What must be known of a whole program before code can be made for it.

mod cheap;
mod demand;
mod flow;
mod strictness;
mod uses;

pub(crate) use self::cheap::is_cheap;
pub(crate) use self::flow::Flow;
pub(crate) use self::strictness::Strictness;
pub(crate) use self::uses::{Unit, Uses};
use crate::term::{Code, Kind};

/// How a value is held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Int,
    Bool,
    /// The address of a value.
    #[default]
    Object,
    /// The address of a value or of a thunk.
    Lazy,
}

impl From<Kind> for Form {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Int => Self::Int,
            Kind::Bool => Self::Bool,
            Kind::Any => Self::Object,
        }
    }
}

pub(crate) struct Analysis {
    pub uses: Uses,
    pub strictness: Strictness,
    pub flow: Flow,
}

pub(crate) fn analyse(code: &Code) -> Analysis {
    let uses = Uses::new(code);
    if !code.is_lazy {
        return Analysis { uses, strictness: Strictness::default(), flow: Flow::declared(code) };
    }
    let strictness = Strictness::new(code, &uses);
    let flow = Flow::inferred(code, &uses, &strictness);
    Analysis { uses, strictness, flow }
}
