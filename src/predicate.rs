//! Predicates that the host writes as closures.

use crate::engine::advance;
use crate::{ConversionError, Engine, Error, FromTerm, Term};
use andiron_runtime::{HostPredicate, Replies};
use std::any::Any;
use std::fmt;

/// A predicate written in Rust, for [`Engine::define`].
///
/// The closure's parameters are the predicate's first arguments, each converted by [`FromTerm`];
/// one that does not fit raises a type or instantiation error. What it returns, a [`Reply`], is
/// unified with the remaining arguments. A panic raises `error(host_panic(Message), _)`.
///
/// Calls come in Prolog's order, one at a time within a query, unless it is [`pure`](Self::pure).
///
/// ```
/// use andiron::{Engine, Predicate};
///
/// let engine = Engine::new();
/// engine.define(Predicate::function("shout", |text: String| text.to_uppercase()))?;
/// engine.define(Predicate::generator("divisor", |n: u32| (1..=n).filter(move |d| n % d == 0)).pure())?;
///
/// let answer = engine.first("shout(hey, S), findall(D, divisor(6, D), Ds)")?.unwrap();
/// assert_eq!(answer["S"].as_str(), Some("HEY"));
/// assert_eq!(answer.to::<Vec<u32>>("Ds")?, [1, 2, 3, 6]);
/// # Ok::<(), andiron::Error>(())
/// ```
#[must_use = "give it to `Engine::define`"]
pub struct Predicate(HostPredicate);

impl Predicate {
    /// A predicate with at most one answer.
    pub fn function<Inputs, F: Closure<Inputs, Output: Reply>>(name: &str, closure: F) -> Predicate {
        let call = move |inputs: &[Term]| {
            Replies::One(closure.call(inputs).and_then(Reply::into_outputs).map_err(|exception| exception.0))
        };
        Predicate::new(name, [F::INPUTS, F::Output::OUTPUTS], false, call)
    }

    /// A predicate with an answer for each item of an iterator, taken as backtracking asks for it.
    pub fn generator<Inputs, F, I>(name: &str, closure: F) -> Predicate
    where
        F: Closure<Inputs, Output = I>,
        I: IntoIterator<Item: Reply, IntoIter: Send + 'static>,
    {
        let call = move |inputs: &[Term]| match closure.call(inputs) {
            Ok(items) => Replies::Many(Box::new(
                items.into_iter().map(|item| item.into_outputs().map_err(|raised| raised.0)),
            )),
            Err(exception) => Replies::One(Err(exception.0)),
        };
        Predicate::new(name, [F::INPUTS, I::Item::OUTPUTS], true, call)
    }

    /// A predicate that may be called in several directions. The closure sees all the arguments,
    /// bound or not, and each item of its iterator is a value for every one of them.
    pub fn relation<I>(
        name: &str,
        arity: usize,
        closure: impl Fn(&[Term]) -> Result<I, Exception> + Send + Sync + 'static,
    ) -> Predicate
    where
        I: IntoIterator<Item: Into<Vec<Term>>, IntoIter: Send + 'static>,
    {
        let call = move |arguments: &[Term]| match closure(arguments) {
            Ok(rows) => Replies::Many(Box::new(rows.into_iter().map(|row| Ok(Some(row.into()))))),
            Err(exception) => Replies::One(Err(exception.0)),
        };
        Predicate(HostPredicate { inputs: arity, ..Predicate::new(name, [0, arity], true, call).0 })
    }

    /// Promises that it has no effect, and that its answers depend on its arguments alone. It may
    /// then run on several threads at once, run twice, or be skipped. It may also run ahead of the
    /// goals before it, on arguments that they would have bound or rejected; such a call's answer,
    /// error or panic is discarded.
    pub fn pure(self) -> Predicate {
        Predicate(HostPredicate { is_pure: true, ..self.0 })
    }

    fn new(
        name: &str,
        [inputs, outputs]: [usize; 2],
        is_generator: bool,
        call: impl Fn(&[Term]) -> Replies + Send + Sync + 'static,
    ) -> Predicate {
        let (name, arity, call) = (name.into(), inputs + outputs, Box::new(call));
        Predicate(HostPredicate { name, arity, inputs, outputs, is_pure: false, is_generator, call })
    }
}

impl fmt::Debug for Predicate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.0.name, self.0.arity)
    }
}

impl Engine {
    /// Defines a predicate in the module `user`, in place of any with its name and arity. The
    /// program can neither change nor replace it. The closure lives as long as the engine, so one
    /// that holds a clone of the engine keeps both for good.
    ///
    /// # Errors
    /// [`Error::Uncaught`], if ISO Prolog has a built-in of that name and arity.
    pub fn define(&self, predicate: Predicate) -> Result<(), Error> {
        advance(&mut self.runtime.define(predicate.0).map_err(Error::Memory)?).map(drop)
    }
}

/// A ball that a host predicate raises. `?` makes one of any error: `type_error` or
/// `instantiation_error` of a [`ConversionError`], and `error(host_error(Message), _)` of the rest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exception(Term);

impl Exception {
    /// Any ball, as `throw/1` takes it.
    pub fn ball(ball: impl Into<Term>) -> Exception {
        Exception(ball.into())
    }

    /// `error(Formal, Context)`, where the context names the predicate.
    pub fn error(formal: impl Into<Term>) -> Exception {
        Exception(Term::compound("error", [formal.into(), Term::variable("_")]))
    }
}

impl<E: std::error::Error + 'static> From<E> for Exception {
    fn from(error: E) -> Exception {
        let any: &dyn Any = &error;
        match (any.downcast_ref::<ConversionError>(), any.downcast_ref::<Error>()) {
            (Some(error), _) | (_, Some(Error::Conversion(error))) => Exception::error(match &error.found {
                found if found.is_variable() => Term::atom("instantiation_error"),
                found => Term::compound("type_error", [Term::atom(&error.expected), found.clone()]),
            }),
            (_, Some(Error::Uncaught { ball, .. })) => Exception::ball(ball),
            _ => Exception::error(Term::compound("host_error", [Term::string(error.to_string())])),
        }
    }
}

/// What a host predicate returns, or its iterator yields.
///
/// | Type | Meaning |
/// |---|---|
/// | `()` | Success, with no output |
/// | `bool` | Success or failure, with no output |
/// | [`Term`], a number, `char`, `String`, `&str`, `Vec<T>` | One output |
/// | A tuple of up to 6 | An output for each part |
/// | `Option<R>` | `None` fails |
/// | `Result<R, E>` | `Err` raises an [`Exception`] |
pub trait Reply {
    /// How many of the predicate's last arguments it gives.
    const OUTPUTS: usize;

    /// Their values, or `None` to fail.
    ///
    /// # Errors
    /// The ball to raise.
    fn into_outputs(self) -> Result<Option<Vec<Term>>, Exception>;
}

impl Reply for bool {
    const OUTPUTS: usize = 0;

    fn into_outputs(self) -> Result<Option<Vec<Term>>, Exception> {
        Ok(self.then(Vec::new))
    }
}

impl<R: Reply> Reply for Option<R> {
    const OUTPUTS: usize = R::OUTPUTS;

    fn into_outputs(self) -> Result<Option<Vec<Term>>, Exception> {
        self.map_or(Ok(None), R::into_outputs)
    }
}

impl<R: Reply, E: Into<Exception>> Reply for Result<R, E> {
    const OUTPUTS: usize = R::OUTPUTS;

    fn into_outputs(self) -> Result<Option<Vec<Term>>, Exception> {
        self.map_err(Into::into)?.into_outputs()
    }
}

impl<T: Into<Term>> Reply for Vec<T> {
    const OUTPUTS: usize = 1;

    fn into_outputs(self) -> Result<Option<Vec<Term>>, Exception> {
        (self,).into_outputs()
    }
}

macro_rules! single_replies {
    ($($single:ty),*) => {$(
        impl Reply for $single {
            const OUTPUTS: usize = 1;

            fn into_outputs(self) -> Result<Option<Vec<Term>>, Exception> {
                (self,).into_outputs()
            }
        }
    )*};
}

single_replies!(
    Term, String, &str, char, f32, f64, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize
);

/// A closure of up to 6 parameters that are all [`FromTerm`]. Their types must be written out.
pub trait Closure<Inputs>: Send + Sync + 'static {
    /// The number of its parameters.
    const INPUTS: usize;
    /// What it returns.
    type Output;

    /// Converts the inputs, and calls it.
    ///
    /// # Errors
    /// If an input does not fit its parameter.
    ///
    /// # Panics
    /// If there are too few inputs.
    fn call(&self, inputs: &[Term]) -> Result<Self::Output, Exception>;
}

macro_rules! tuples {
    ($($count:literal: ($($part:ident $index:tt),*),)*) => {$(
        impl<$($part: Into<Term>),*> Reply for ($($part,)*) {
            const OUTPUTS: usize = $count;

            fn into_outputs(self) -> Result<Option<Vec<Term>>, Exception> {
                Ok(Some(vec![$(self.$index.into()),*]))
            }
        }

        impl<Function, R, $($part: FromTerm),*> Closure<($($part,)*)> for Function
        where
            Function: Fn($($part),*) -> R + Send + Sync + 'static,
        {
            const INPUTS: usize = $count;
            type Output = R;

            fn call(&self, _inputs: &[Term]) -> Result<R, Exception> {
                Ok(self($(_inputs[$index].to()?),*))
            }
        }
    )*};
}

tuples! {
    0: (),
    1: (A 0),
    2: (A 0, B 1),
    3: (A 0, B 1, C 2),
    4: (A 0, B 1, C 2, D 3),
    5: (A 0, B 1, C 2, D 3, E 4),
    6: (A 0, B 1, C 2, D 3, E 4, F 5),
}
