//! Atoms and functors that the engine itself needs, with the same index in every engine.

use super::{Atom, Functor};

macro_rules! known_atoms {
    ($($name:ident = $text:literal,)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* }
        impl Atom { $(pub const $name: Atom = Atom::from_index(Position::$name as u32);)* }
        pub(super) const KNOWN_NAMES: &[&str] = &[$($text,)*];
    };
}

known_atoms! {
    NIL = "[]", DOT = ".", CURLY = "{}", TRUE = "true", FALSE = "false", FAIL = "fail",
    COMMA = ",", SEMICOLON = ";", BAR = "|", ARROW = "->", SOFT_ARROW = "*->", CUT = "!",
    NECK = ":-", COLON = ":", NOT_PROVABLE = "\\+", NOT = "not", ONCE = "once", IGNORE = "ignore",
    FORALL = "forall", CALL = "call", AMPERSAND = "&", CARET = "^", THROW = "throw",
    EQUALS = "=", NOT_EQUALS = "\\=", IS = "is", IDENTICAL = "==", NOT_IDENTICAL = "\\==",
    BEFORE = "@<", AFTER = "@>", NOT_AFTER = "@=<", NOT_BEFORE = "@>=",
    LESS = "<", GREATER = ">", LESS_OR_EQUAL = "=<", GREATER_OR_EQUAL = ">=",
    SAME_VALUE = "=:=", OTHER_VALUE = "=\\=",
    VAR = "var", NONVAR = "nonvar", ATOM = "atom", NUMBER = "number", ATOMIC = "atomic",
    COMPOUND = "compound", CALLABLE = "callable", INTEGER = "integer", FLOAT = "float",
    ARG = "arg",
    PLUS = "+", MINUS = "-", TIMES = "*", SLASH = "/", DOUBLE_SLASH = "//", MOD = "mod",
    SHIFT_RIGHT = ">>",
    ERROR = "error", CONTEXT = "context", USER = "user", SYSTEM = "system",
    END_OF_FILE = "end_of_file", NUMBERED = "$VAR", RULE = "-->",
    STREAM = "$stream",
    CUT_TO = "$cut", ANONYMOUS = "$goal", RUN_GOALS = "$run_goals", WAKE = "$wake",
    ATTRIBUTE = "att",
}

impl Functor {
    pub const LIST: Functor = Functor::new(Atom::DOT, 2);
    pub const CONJUNCTION: Functor = Functor::new(Atom::COMMA, 2);
    pub const DISJUNCTION: Functor = Functor::new(Atom::SEMICOLON, 2);
    pub const IF_THEN: Functor = Functor::new(Atom::ARROW, 2);
    pub const SOFT_IF_THEN: Functor = Functor::new(Atom::SOFT_ARROW, 2);
    pub const NEGATION: Functor = Functor::new(Atom::NOT_PROVABLE, 1);
    pub const CLAUSE: Functor = Functor::new(Atom::NECK, 2);
    pub const DIRECTIVE: Functor = Functor::new(Atom::NECK, 1);
    pub const QUALIFIED: Functor = Functor::new(Atom::COLON, 2);
    pub const EXISTS: Functor = Functor::new(Atom::CARET, 2);
    pub const PAIR: Functor = Functor::new(Atom::MINUS, 2);
    pub const INDICATOR: Functor = Functor::new(Atom::SLASH, 2);
    pub const EQUATION: Functor = Functor::new(Atom::EQUALS, 2);
    pub const ERROR: Functor = Functor::new(Atom::ERROR, 2);
}
