//! Prints a tree as source.

mod family;
mod sasl;

use std::fmt::{Display, Formatter, Result};

use self::family::Source;
use self::sasl::Sasl;
use super::tree::{Dialect, Program};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.items.iter().try_for_each(|item| match (self.dialect, item.name) {
            (Dialect::Sasl, Some(name)) => writeln!(f, "def x{name} = {} ?", Sasl(&item.value)),
            (Dialect::Sasl, None) => writeln!(f, "{} ?", Sasl(&item.value)),
            (dialect, Some(name)) => {
                writeln!(f, "let x{name} = {} ;;", Source(dialect, &item.value))
            }
            (dialect, None) => writeln!(f, "{} ;;", Source(dialect, &item.value)),
        })
    }
}
