//! The operator table.

use rustc_hash::FxHashMap;

/// The priority of a clause, and the highest that an operator can have.
pub(crate) const TERM_PRIORITY: u16 = 1200;
/// The priority of an argument or a list element: just below the comma's.
pub(crate) const ARGUMENT_PRIORITY: u16 = 999;
pub(crate) const COMMA: Operator = Operator { priority: 1000, specifier: Specifier::Xfy };

/// Where an operator stands among its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// The second argument of `op/3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Specifier {
    Xfx,
    Xfy,
    Yfx,
    Fy,
    Fx,
    Xf,
    Yf,
}

impl Specifier {
    pub fn from_name(name: &str) -> Option<Self> {
        use Specifier::*;
        [Xfx, Xfy, Yfx, Fy, Fx, Xf, Yf].into_iter().find(|specifier| specifier.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Xfx => "xfx",
            Self::Xfy => "xfy",
            Self::Yfx => "yfx",
            Self::Fy => "fy",
            Self::Fx => "fx",
            Self::Xf => "xf",
            Self::Yf => "yf",
        }
    }

    pub(crate) fn fixity(self) -> Fixity {
        match self {
            Self::Xfx | Self::Xfy | Self::Yfx => Fixity::Infix,
            Self::Fy | Self::Fx => Fixity::Prefix,
            Self::Xf | Self::Yf => Fixity::Postfix,
        }
    }
}

/// One definition of an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: u16,
    pub specifier: Specifier,
}

impl Operator {
    /// The highest priority that the left operand may have.
    pub(crate) fn left_priority(self) -> u16 {
        match self.specifier {
            Specifier::Yfx | Specifier::Yf => self.priority,
            _ => self.priority.saturating_sub(1),
        }
    }

    /// The highest priority that the right operand may have.
    pub(crate) fn right_priority(self) -> u16 {
        match self.specifier {
            Specifier::Xfy | Specifier::Fy => self.priority,
            _ => self.priority.saturating_sub(1),
        }
    }
}

/// Why `op/3` is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OperatorError {
    /// `domain_error(operator_priority, Priority)`.
    #[error("an operator's priority must be between 0 and 1200")]
    Priority,
    /// `permission_error(modify, operator, ',')`.
    #[error("the comma operator cannot be changed")]
    Modify,
    /// `permission_error(create, operator, Name)`.
    #[error(
        "`[]` and `{{}}` cannot be operators, `|` can only be infix above priority 1000, \
         and no name can be both infix and postfix"
    )]
    Create,
}

/// The definitions of one name, indexed by [`Fixity`].
type Definitions = [Option<Operator>; 3];

/// The operators in force. The default is [`Operators::standard`].
#[derive(Clone, Debug)]
pub struct Operators {
    table: FxHashMap<Box<str>, Definitions>,
}

/// ISO 13211-1 with its corrigenda, and the `:` of part 2.
const ISO: &[(u16, Specifier, &str)] = &[
    (1200, Specifier::Xfx, ":- -->"),
    (1200, Specifier::Fx, ":- ?-"),
    (1100, Specifier::Xfy, ";"),
    (1050, Specifier::Xfy, "->"),
    (1000, Specifier::Xfy, ","),
    (900, Specifier::Fy, r"\+"),
    (700, Specifier::Xfx, r"= \= == \== @< @> @=< @>= =.."),
    (700, Specifier::Xfx, r"is =:= =\= < > =< >="),
    (600, Specifier::Xfy, ":"),
    (500, Specifier::Yfx, r"+ - /\ \/"),
    (400, Specifier::Yfx, "* / // rem mod div << >>"),
    (200, Specifier::Xfx, "**"),
    (200, Specifier::Xfy, "^"),
    (200, Specifier::Fy, r"- + \"),
];

const EXTENSIONS: &[(u16, Specifier, &str)] = &[
    (1200, Specifier::Xfx, "=>"),
    (1150, Specifier::Fx, "dynamic discontiguous multifile"),
    (1150, Specifier::Fx, "initialization thread_initialization"),
    (1150, Specifier::Fx, "meta_predicate module_transparent"),
    (1150, Specifier::Fx, "public table thread_local volatile"),
    (1105, Specifier::Xfy, "|"),
    (1050, Specifier::Xfy, "*->"),
    (950, Specifier::Xfy, "&"),
    (800, Specifier::Xfx, ":="),
    (700, Specifier::Xfx, r"=@= \=@= as >:< :<"),
    (400, Specifier::Yfx, "xor rdiv"),
    (1, Specifier::Fx, "$"),
];

impl Default for Operators {
    fn default() -> Self {
        Self::standard()
    }
}

impl Operators {
    /// SWI-Prolog's default table without the dot of dicts, and with `&` as 950 `xfy`.
    pub fn standard() -> Self {
        Self::from_rows(ISO.iter().chain(EXTENSIONS))
    }

    /// The table of the ISO standard.
    pub fn iso() -> Self {
        Self::from_rows(ISO.iter())
    }

    fn from_rows<'a>(rows: impl Iterator<Item = &'a (u16, Specifier, &'a str)>) -> Self {
        let mut operators = Self { table: FxHashMap::default() };
        for &(priority, specifier, names) in rows {
            for name in names.split(' ') {
                operators.set(priority, specifier, name);
            }
        }
        operators
    }

    /// Whether [`add`](Self::add) would succeed, so that `op/3` can vet a whole list first.
    pub fn check(&self, priority: u16, specifier: Specifier, name: &str) -> Result<(), OperatorError> {
        let fixity = specifier.fixity();
        let rival = match fixity {
            Fixity::Prefix => None,
            Fixity::Infix => self.postfix(name),
            Fixity::Postfix => self.infix(name),
        };
        match name {
            _ if priority > TERM_PRIORITY => Err(OperatorError::Priority),
            "," => Err(OperatorError::Modify),
            "[]" | "{}" => Err(OperatorError::Create),
            "|" if fixity != Fixity::Infix || (1..=COMMA.priority).contains(&priority) => {
                Err(OperatorError::Create)
            }
            _ if priority > 0 && rival.is_some() => Err(OperatorError::Create),
            _ => Ok(()),
        }
    }

    /// `op/3` for one name: priority 0 removes the definition.
    pub fn add(&mut self, priority: u16, specifier: Specifier, name: &str) -> Result<(), OperatorError> {
        self.check(priority, specifier, name)?;
        self.set(priority, specifier, name);
        Ok(())
    }

    fn set(&mut self, priority: u16, specifier: Specifier, name: &str) {
        let definitions = self.table.entry(name.into()).or_default();
        definitions[specifier.fixity() as usize] = (priority > 0).then_some(Operator { priority, specifier });
        if definitions.iter().all(Option::is_none) {
            self.table.remove(name);
        }
    }

    #[inline]
    pub(crate) fn get(&self, name: &str, fixity: Fixity) -> Option<Operator> {
        self.table.get(name)?[fixity as usize]
    }

    pub fn prefix(&self, name: &str) -> Option<Operator> {
        self.get(name, Fixity::Prefix)
    }

    pub fn infix(&self, name: &str) -> Option<Operator> {
        self.get(name, Fixity::Infix)
    }

    pub fn postfix(&self, name: &str) -> Option<Operator> {
        self.get(name, Fixity::Postfix)
    }

    pub(crate) fn is_operator(&self, name: &str) -> bool {
        self.table.contains_key(name)
    }

    /// Every definition, for `current_op/3`. The order is the same from run to run.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Operator)> {
        self.table.iter().flat_map(|(name, definitions)| {
            definitions.iter().flatten().map(move |&operator| (&**name, operator))
        })
    }
}
