//! The operators on machine values, each declared once with its name in the text form.

macro_rules! operators {
    ($(#[$doc:meta])* $kind:ident { $($(#[$note:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub enum $kind {
            $(#[doc = concat!("`", $name, "`.")] $(#[$note])* $variant,)*
        }

        impl $kind {
            /// Every operator of this kind.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The operator's name in the text form.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

operators! {
    /// An operation on one double.
    UnaryOp {
        FNeg = "fneg",
        FAbs = "fabs",
        FSqrt = "fsqrt",
    }
}

operators! {
    /// An operation on two values of the result's type. Integers wrap, and a shift's count is
    /// taken modulo the width. A divisor must not be zero, nor -1 under the least integer.
    BinaryOp {
        Add = "add",
        Sub = "sub",
        Mul = "mul",
        SDiv = "sdiv",
        UDiv = "udiv",
        SRem = "srem",
        URem = "urem",
        And = "and",
        Or = "or",
        Xor = "xor",
        Shl = "shl",
        LShr = "lshr",
        AShr = "ashr",
        FAdd = "fadd",
        FSub = "fsub",
        FMul = "fmul",
        FDiv = "fdiv",
    }
}

operators! {
    /// Arithmetic on `i32` that traps unless the exact result is within ±(2³¹ - 1).
    CheckedOp {
        Add = "checked_add",
        Sub = "checked_sub",
        Mul = "checked_mul",
    }
}

operators! {
    /// A comparison of two values of one type, which gives the `i32` 0 or 1.
    /// With a NaN, only `fne` holds.
    CompareOp {
        Eq = "eq",
        Ne = "ne",
        SLt = "slt",
        SLe = "sle",
        SGt = "sgt",
        SGe = "sge",
        ULt = "ult",
        ULe = "ule",
        UGt = "ugt",
        UGe = "uge",
        FEq = "feq",
        FNe = "fne",
        FLt = "flt",
        FLe = "fle",
    }
}

operators! {
    /// A conversion to the result's type.
    ConvertOp {
        /// Between integer types: cuts, or extends with the sign.
        SResize = "sresize",
        /// Between integer types: cuts, or extends with zeros.
        UResize = "uresize",
        /// From a signed `i32` to `f64`.
        IntToFloat = "int_to_float",
        /// From `f64` to a signed `i32`, toward zero. The result must fit.
        FloatToInt = "float_to_int",
        /// The same bits: between `i64` and `f64`, or between a word and an address.
        Cast = "cast",
    }
}

impl BinaryOp {
    /// Whether the operands are doubles.
    pub fn is_float(self) -> bool {
        matches!(self, Self::FAdd | Self::FSub | Self::FMul | Self::FDiv)
    }

    /// Whether this is an integer quotient or remainder.
    pub fn is_division(self) -> bool {
        matches!(self, Self::SDiv | Self::UDiv | Self::SRem | Self::URem)
    }

    /// Whether this is an integer operation whose operands may change places.
    pub fn is_commutative(self) -> bool {
        matches!(self, Self::Add | Self::Mul | Self::And | Self::Or | Self::Xor)
    }
}

impl CheckedOp {
    /// The same operation without its check.
    pub fn wrapping(self) -> BinaryOp {
        match self {
            Self::Add => BinaryOp::Add,
            Self::Sub => BinaryOp::Sub,
            Self::Mul => BinaryOp::Mul,
        }
    }
}

impl CompareOp {
    /// Whether the operands are doubles.
    pub fn is_float(self) -> bool {
        matches!(self, Self::FEq | Self::FNe | Self::FLt | Self::FLe)
    }

    /// The comparison that holds exactly when this one does not.
    pub fn negated(self) -> Option<Self> {
        Some(match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::SLt => Self::SGe,
            Self::SLe => Self::SGt,
            Self::SGt => Self::SLe,
            Self::SGe => Self::SLt,
            Self::ULt => Self::UGe,
            Self::ULe => Self::UGt,
            Self::UGt => Self::ULe,
            Self::UGe => Self::ULt,
            Self::FEq => Self::FNe,
            Self::FNe => Self::FEq,
            Self::FLt | Self::FLe => return None,
        })
    }

    /// The comparison that says the same with its operands exchanged.
    pub fn swapped(self) -> Option<Self> {
        Some(match self {
            Self::Eq | Self::Ne | Self::FEq | Self::FNe => self,
            Self::SLt => Self::SGt,
            Self::SLe => Self::SGe,
            Self::SGt => Self::SLt,
            Self::SGe => Self::SLe,
            Self::ULt => Self::UGt,
            Self::ULe => Self::UGe,
            Self::UGt => Self::ULt,
            Self::UGe => Self::ULe,
            Self::FLt | Self::FLe => return None,
        })
    }
}
