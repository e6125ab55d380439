//! The table of evaluable functions.

macro_rules! functions {
    ($kind:ident { $($variant:ident = $name:literal $(| $alias:literal)*, $summary:literal;)* }) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[repr(u8)]
        pub enum $kind { $($variant,)* }

        impl $kind {
            const LISTING: &[(&str, &str)] = &[$(($name, $summary), $(($alias, $summary),)*)*];

            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name $(| $alias)* => Some(Self::$variant),)*
                    _ => None,
                }
            }

            #[allow(dead_code, reason = "no error names a constant")]
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

functions!(Constant {
    Pi = "pi", "The ratio of a circle's circumference to its diameter.";
    Euler = "e", "The base of natural logarithms.";
    Infinity = "inf" | "infinite", "Positive infinity.";
    NotANumber = "nan", "The float that is not a number.";
    Epsilon = "epsilon", "The distance from 1.0 to the next float.";
    MaxTagged = "max_tagged_integer", "The largest integer that takes one word.";
    MinTagged = "min_tagged_integer", "The smallest integer that takes one word.";
    MaxInteger = "max_integer", "The largest 64-bit integer; integers may exceed it.";
    MinInteger = "min_integer", "The smallest 64-bit integer; integers may go below it.";
    RandomFloat = "random_float", "A random float between 0 and 1, both excluded.";
    CpuTime = "cputime", "The seconds of processor time that the process has used.";
    RealTime = "realtime", "The whole seconds since 1970.";
});

functions!(Unary {
    Negate = "-", "The negation.";
    Identity = "+" | "eval", "The value itself.";
    Absolute = "abs", "The absolute value.";
    Sign = "sign", "-1, 0 or 1, of the operand's type.";
    Float = "float", "The nearest float.";
    Integer = "integer", "The nearest integer, halves away from zero.";
    Round = "round", "The nearest integer, halves away from zero (upwards in strict ISO).";
    Truncate = "truncate" | "trunc", "The next integer towards zero.";
    Floor = "floor", "The next integer downwards.";
    Ceiling = "ceiling" | "ceil", "The next integer upwards.";
    IntegerPart = "float_integer_part", "The part before the point.";
    FractionalPart = "float_fractional_part", "The part after the point.";
    Complement = "\\", "The bitwise complement.";
    Successor = "succ", "The next integer.";
    HighestBit = "msb", "The position of the highest set bit.";
    LowestBit = "lsb", "The position of the lowest set bit.";
    CountBits = "popcount", "The number of set bits.";
    Random = "random", "A random integer from 0 up to the operand, which is excluded.";
    SquareRoot = "sqrt", "The square root.";
    Exponential = "exp", "e to the given power.";
    Logarithm = "log", "The natural logarithm.";
    Logarithm2 = "log2", "The logarithm to base 2.";
    Logarithm10 = "log10", "The logarithm to base 10.";
    Sine = "sin", "The sine of an angle in radians.";
    Cosine = "cos", "The cosine.";
    Tangent = "tan", "The tangent.";
    Cotangent = "cot", "The cotangent.";
    ArcSine = "asin", "The inverse sine.";
    ArcCosine = "acos", "The inverse cosine.";
    ArcTangent = "atan", "The inverse tangent.";
    ArcCotangent = "acot", "The inverse cotangent.";
    HyperbolicSine = "sinh", "The hyperbolic sine.";
    HyperbolicCosine = "cosh", "The hyperbolic cosine.";
    HyperbolicTangent = "tanh", "The hyperbolic tangent.";
    AreaSine = "asinh", "The inverse hyperbolic sine.";
    AreaCosine = "acosh", "The inverse hyperbolic cosine.";
    AreaTangent = "atanh", "The inverse hyperbolic tangent.";
    AreaCotangent = "acoth", "The inverse hyperbolic cotangent.";
    ErrorFunction = "erf", "The error function.";
    ComplementaryError = "erfc", "One less the error function.";
    LogGamma = "lgamma", "The natural logarithm of the gamma function's absolute value.";
});

functions!(Binary {
    Add = "+" | "plus", "The sum.";
    Subtract = "-", "The difference.";
    Multiply = "*", "The product.";
    Divide = "/", "The quotient; an integer if two integers divide exactly, except in strict ISO.";
    IntegerDivide = "//", "The integer quotient, rounded towards zero.";
    FloorDivide = "div", "The integer quotient, rounded downwards.";
    Modulo = "mod", "The remainder of `div`, with the sign of the divisor.";
    Remainder = "rem", "The remainder of `//`, with the sign of the dividend.";
    Minimum = "min", "The smaller operand.";
    Maximum = "max", "The larger operand.";
    Power = "**", "The power; always a float in strict ISO.";
    IntegerPower = "^", "The power; an integer for two integers.";
    BitAnd = "/\\", "The bitwise and.";
    BitOr = "\\/", "The bitwise or.";
    BitXor = "xor", "The bitwise exclusive or.";
    ShiftLeft = "<<", "The left shift.";
    ShiftRight = ">>", "The arithmetic right shift.";
    Bit = "getbit", "The bit of the first operand at a position.";
    CommonDivisor = "gcd", "The greatest common divisor.";
    CommonMultiple = "lcm", "The least common multiple.";
    Angle = "atan2" | "atan", "The angle of the point with the given Y and X.";
    Logarithm = "log", "The logarithm of the second operand to the base of the first.";
    CopySign = "copysign", "The first operand with the sign of the second, as a float.";
    NextToward = "nexttoward", "The float next to the first operand, towards the second.";
});

impl Constant {
    pub fn is_impure(self) -> bool {
        matches!(self, Constant::RandomFloat | Constant::CpuTime | Constant::RealTime)
    }
}

/// Whether a function's value depends on more than its operands.
pub fn is_impure(name: &str, arity: usize) -> bool {
    match arity {
        0 => Constant::named(name).is_some_and(Constant::is_impure),
        1 => Unary::named(name) == Some(Unary::Random),
        _ => false,
    }
}

/// The name, arity and summary of every function.
pub fn evaluables() -> impl Iterator<Item = (&'static str, usize, &'static str)> {
    [
        Constant::LISTING,
        Unary::LISTING,
        Binary::LISTING,
        &[("powm", "A base to a power, modulo the third operand.")],
    ]
    .into_iter()
    .enumerate()
    .flat_map(|(arity, listing)| listing.iter().map(move |&(name, summary)| (name, arity, summary)))
}
