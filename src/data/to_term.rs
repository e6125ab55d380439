//! The serialiser whose output is a term.

use super::{DataError, atom_name, to_term};
use crate::Term;
use andiron_frontend::Syntax;
use serde::ser::{self, Error, Serialize, Serializer};

type Written = Result<Term, DataError>;
type Begun = Result<Parts, DataError>;

pub struct Writer;

/// The arguments of a compound term, or the items of a list if there is no name.
pub struct Parts {
    name: Option<&'static str>,
    parts: Vec<Term>,
}

fn begin(name: Option<&'static str>) -> Begun {
    Ok(Parts { name, parts: Vec::new() })
}

impl Parts {
    fn add<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), DataError> {
        to_term(value).map(|term| self.parts.push(term))
    }

    fn finish(self) -> Written {
        Ok(match self.name {
            Some(name) => Term::compound(atom_name(name), self.parts),
            None => Term::list(self.parts),
        })
    }
}

macro_rules! plain {
    ($($method:ident: $plain:ty,)*) => {$(
        fn $method(self, value: $plain) -> Written {
            Ok(value.into())
        }
    )*};
}

impl Serializer for Writer {
    type Ok = Term;
    type Error = DataError;
    type SerializeSeq = Parts;
    type SerializeTuple = Parts;
    type SerializeTupleStruct = Parts;
    type SerializeTupleVariant = Parts;
    type SerializeMap = Parts;
    type SerializeStruct = Parts;
    type SerializeStructVariant = Parts;

    plain! {
        serialize_bool: bool, serialize_char: char, serialize_str: &str, serialize_bytes: &[u8],
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64, serialize_i128: i128,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64, serialize_u128: u128,
        serialize_f32: f32, serialize_f64: f64,
    }

    fn serialize_none(self) -> Written {
        Ok(Term::atom("none"))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        Ok(Term::compound("some", [to_term(value)?]))
    }

    fn serialize_unit(self) -> Written {
        Ok(Term::NIL)
    }

    fn serialize_unit_struct(self, name: &'static str) -> Written {
        Ok(Term::atom(atom_name(name)))
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Written {
        self.serialize_unit_struct(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Written {
        let term = to_term(value)?;
        match term.as_str() {
            Some(text) if name == Syntax::SERDE_NAME => text.parse().map_err(DataError::custom),
            _ => Ok(term),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Written {
        Ok(Term::compound(atom_name(variant), [to_term(value)?]))
    }

    fn serialize_seq(self, _: Option<usize>) -> Begun {
        begin(None)
    }

    fn serialize_tuple(self, _: usize) -> Begun {
        begin(None)
    }

    fn serialize_map(self, _: Option<usize>) -> Begun {
        begin(None)
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Begun {
        begin(Some(name))
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Begun {
        begin(Some(name))
    }

    fn serialize_tuple_variant(self, _: &'static str, _: u32, variant: &'static str, _: usize) -> Begun {
        begin(Some(variant))
    }

    fn serialize_struct_variant(self, _: &'static str, _: u32, variant: &'static str, _: usize) -> Begun {
        begin(Some(variant))
    }
}

macro_rules! parts {
    ($($kind:ident: $method:ident($($key:ty)?),)*) => {$(
        impl ser::$kind for Parts {
            type Ok = Term;
            type Error = DataError;

            fn $method<T: Serialize + ?Sized>(&mut self, $(_: $key,)? value: &T) -> Result<(), DataError> {
                self.add(value)
            }

            $(
                /// Fields go by their places, so each needs an argument.
                fn skip_field(&mut self, _: $key) -> Result<(), DataError> {
                    self.add(&None::<()>)
                }
            )?

            fn end(self) -> Written {
                self.finish()
            }
        }
    )*};
}

parts! {
    SerializeSeq: serialize_element(),
    SerializeTuple: serialize_element(),
    SerializeTupleStruct: serialize_field(),
    SerializeTupleVariant: serialize_field(),
    SerializeStruct: serialize_field(&'static str),
    SerializeStructVariant: serialize_field(&'static str),
}

impl ser::SerializeMap for Parts {
    type Ok = Term;
    type Error = DataError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), DataError> {
        self.add(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), DataError> {
        let key = self.parts.pop().ok_or_else(|| DataError::custom("a map's value came before its key"))?;
        to_term(value).map(|value| self.parts.push((key, value).into()))
    }

    fn end(self) -> Written {
        self.finish()
    }
}
