//! The serialiser whose output is a term.

use super::origin::{Origin, is_ambiguous};
use super::{DataError, JSON_CONSTANT, atom_name, to_term};
use crate::Term;
use andiron_frontend::Syntax;
use serde::ser::{self, Error, Serialize, Serializer};
use std::any::type_name;

type Written = Result<Term, DataError>;
type Begun = Result<Parts, DataError>;

pub struct Writer {
    /// The value is a `serde_json::Value`, whose reader has no type to tell `null`, `{}` and `[]` apart.
    is_json: bool,
}

impl Writer {
    pub fn of<T: ?Sized>() -> Writer {
        // It may be behind references or smart pointers. Naming the type itself would link the crate,
        // whose comparisons with integers break the inference of types in a host's own code.
        let outside = type_name::<T>().trim_end_matches('>').strip_suffix("serde_json::value::Value");
        Writer { is_json: outside.is_some_and(|outside| outside.is_empty() || outside.ends_with(['&', '<'])) }
    }
}

/// The arguments of a compound term, or the items of a list if there is no name.
pub struct Parts {
    name: Option<&'static str>,
    parts: Vec<Term>,
    /// In place of a list with no items.
    empty: Term,
}

fn begin(name: Option<&'static str>) -> Begun {
    Ok(Parts { name, parts: Vec::new(), empty: Term::NIL })
}

impl Parts {
    fn add<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), DataError> {
        to_term(value).map(|term| self.parts.push(term))
    }

    fn finish(self) -> Written {
        Ok(match self.name {
            Some(name) => Term::compound(atom_name(name), self.parts),
            None if self.parts.is_empty() => self.empty,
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
        serialize_bool: bool, serialize_char: char, serialize_bytes: &[u8],
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64, serialize_i128: i128,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64, serialize_u128: u128,
        serialize_f32: f32, serialize_f64: f64,
    }

    fn serialize_str(self, text: &str) -> Written {
        let is_misread = self.is_json && is_ambiguous(text) && text != "none";
        Ok(if is_misread { Term::string(text) } else { Origin::Text.atom(text) })
    }

    fn serialize_none(self) -> Written {
        Ok(Term::atom("none"))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        Ok(Term::compound("some", [to_term(value)?]))
    }

    fn serialize_unit(self) -> Written {
        Ok(if self.is_json { Term::compound(JSON_CONSTANT, ["null"]) } else { Origin::Unit.atom("[]") })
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
            Some(text) if name == Syntax::SERDE_NAME => match text {
                "none" => Ok(Origin::Text.atom(text)),
                _ => text.parse().map_err(DataError::custom),
            },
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
        let empty = if self.is_json { Term::compound(JSON_CONSTANT, ["{}"]) } else { Origin::Map.atom("[]") };
        Ok(Parts { empty, ..begin(None)? })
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
                    self.parts.push(Origin::LeftOut.atom("none"));
                    Ok(())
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
