//! The table of operators.

/// How an operator stands among its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fixity {
    Left,
    Right,
    /// Between two, and not next to another of its level.
    Alone,
    Prefix,
    Postfix,
}

macro_rules! operators {
    ($($variant:ident $sign:literal $level:literal $fixity:ident $function:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Operator { $($variant),* }

        const TABLE: &[(Operator, &str, u8, Fixity, &str)] =
            &[$((Operator::$variant, $sign, $level, Fixity::$fixity, $function)),*];
    };
}

operators! {
    Cons           ":"   1  Right   "cons"
    Append         "++"  1  Right   "append"
    Difference     "--"  1  Right   "listdiff"
    Count          ".."  2  Alone   "count"
    From           "..." 2  Postfix "from"
    Or             "|"   3  Right   "or"
    And            "&"   4  Right   "and"
    Not            "~"   5  Prefix  "not"
    Equal          "="   6  Alone   "eq"
    NotEqual       "~="  6  Alone   "neq"
    Less           "<"   6  Alone   "lt"
    LessOrEqual    "<="  6  Alone   "le"
    Greater        ">"   6  Alone   "gt"
    GreaterOrEqual ">="  6  Alone   "ge"
    Add            "+"   7  Left    "plus"
    Subtract       "-"   7  Left    "minus"
    Negate         "-"   8  Prefix  "negate"
    Multiply       "*"   9  Left    "times"
    Divide         "div" 9  Left    "quotient"
    Remainder      "rem" 9  Left    "remainder"
    Power          "**"  10 Right   "power"
    Compose        "."   11 Right   "dot"
    Length         "#"   12 Prefix  "length"
}

impl Operator {
    /// The one that is written `sign`, before an operand or else after one.
    pub(super) fn written(sign: &str, is_prefix: bool) -> Option<Self> {
        let row = TABLE.iter().find(|row| row.1 == sign && (row.3 == Fixity::Prefix) == is_prefix);
        row.map(|row| row.0)
    }

    pub fn sign(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// How tightly it binds.
    pub(super) fn level(self) -> u8 {
        TABLE[self as usize].2
    }

    pub(super) fn fixity(self) -> Fixity {
        TABLE[self as usize].3
    }

    pub fn groups_right(self) -> bool {
        self.fixity() == Fixity::Right
    }

    /// The function of the prelude that does the same.
    pub fn function(self) -> &'static str {
        TABLE[self as usize].4
    }
}
