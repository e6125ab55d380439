//! The deserialiser whose input is a term.

use super::{DataError, atom_name};
use crate::{ConversionError, Term, Value};
use andiron_frontend::Syntax;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, Error, IntoDeserializer, VariantAccess, Visitor};

/// Serde recurses on the native stack.
const DEEPEST: usize = 128;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    term: &'a Term,
    depth: usize,
}

type Read<'a, V> = Result<<V as Visitor<'a>>::Value, DataError>;

impl<'a> Reader<'a> {
    pub fn new(term: &'a Term) -> Reader<'a> {
        Reader { term, depth: 0 }
    }

    fn inner(self, term: &'a Term) -> Result<Reader<'a>, DataError> {
        if self.depth == DEEPEST {
            return Err(DataError::custom(format_args!("the term is nested more than {DEEPEST} deep")));
        }
        Ok(Reader { term, depth: self.depth + 1 })
    }

    fn expected(self, what: impl Into<String>) -> DataError {
        ConversionError::new(what, self.term).into()
    }

    fn arguments(self) -> Result<Vec<Reader<'a>>, DataError> {
        self.term.arguments().iter().map(|argument| self.inner(argument)).collect()
    }

    fn items(self) -> Result<Vec<Reader<'a>>, DataError> {
        let (mut rest, mut items) = (self.term, Vec::new());
        while let (Some("."), [head, tail]) = (rest.name(), rest.arguments()) {
            items.push(self.inner(head)?);
            rest = tail;
        }
        if *rest == Term::NIL { Ok(items) } else { Err(self.expected("list")) }
    }

    fn pair(self) -> Result<(Reader<'a>, Reader<'a>), DataError> {
        match (self.term.name(), self.term.arguments()) {
            (Some("-"), [key, value]) => Ok((self.inner(key)?, self.inner(value)?)),
            _ => Err(self.expected("pair")),
        }
    }

    /// The arguments, if it has this name and arity.
    fn fields(self, name: &str, arity: usize) -> Result<Vec<Reader<'a>>, DataError> {
        if self.term.name() != Some(name) || self.term.arguments().len() != arity {
            return Err(self.expected(format!("{name}/{arity}")));
        }
        self.arguments()
    }

    fn variant_fields(self, arity: usize) -> Result<Vec<Reader<'a>>, DataError> {
        self.fields(self.term.name().unwrap_or_default(), arity)
    }

    fn visit_all<V: Visitor<'a>>(parts: Vec<Reader<'a>>, visitor: V) -> Read<'a, V> {
        SeqDeserializer::new(parts.into_iter()).deserialize_any(visitor)
    }
}

impl<'a> IntoDeserializer<'a, DataError> for Reader<'a> {
    type Deserializer = Reader<'a>;

    fn into_deserializer(self) -> Reader<'a> {
        self
    }
}

macro_rules! plain {
    ($($method:ident: $visit:ident,)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
            visitor.$visit(self.term.to()?)
        }
    )*};
}

macro_rules! same {
    ($($method:ident = $other:ident,)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
            self.$other(visitor)
        }
    )*};
}

impl<'a> Deserializer<'a> for Reader<'a> {
    type Error = DataError;

    plain! {
        deserialize_bool: visit_bool, deserialize_char: visit_char, deserialize_byte_buf: visit_byte_buf,
        deserialize_i8: visit_i8, deserialize_i16: visit_i16, deserialize_i32: visit_i32,
        deserialize_i64: visit_i64, deserialize_i128: visit_i128,
        deserialize_u8: visit_u8, deserialize_u16: visit_u16, deserialize_u32: visit_u32,
        deserialize_u64: visit_u64, deserialize_u128: visit_u128,
        deserialize_f32: visit_f32, deserialize_f64: visit_f64,
    }

    same! {
        deserialize_string = deserialize_str,
        deserialize_identifier = deserialize_str,
        deserialize_bytes = deserialize_byte_buf,
    }

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        match self.term.value() {
            Value::Integer(value) => visitor.visit_i64(value),
            Value::BigInteger(_) if self.term.to::<u64>().is_ok() => self.deserialize_u64(visitor),
            Value::BigInteger(_) if self.term.to::<u128>().is_ok() => self.deserialize_u128(visitor),
            Value::BigInteger(_) => self.deserialize_i128(visitor),
            Value::Float(value) => visitor.visit_f64(value),
            Value::Atom("true" | "false") => self.deserialize_bool(visitor),
            Value::Atom("[]") | Value::Compound(".", [_, _]) => self.deserialize_seq(visitor),
            Value::Atom(text) | Value::String(text) => visitor.visit_borrowed_str(text),
            Value::Compound(name, _) => {
                MapDeserializer::new([(name, self.arguments()?)].into_iter()).deserialize_any(visitor)
            }
            _ => Err(self.expected("nonvar")),
        }
    }

    fn deserialize_str<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        visitor.visit_borrowed_str(self.term.as_str().ok_or_else(|| self.expected("text"))?)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        match self.term.value() {
            Value::Atom("none") => visitor.visit_none(),
            Value::Compound("some", [value]) => visitor.visit_some(self.inner(value)?),
            _ => visitor.visit_some(self.inner(self.term)?),
        }
    }

    fn deserialize_unit<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        self.deserialize_unit_struct("[]", visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'a>>(self, name: &'static str, visitor: V) -> Read<'a, V> {
        self.fields(&atom_name(name), 0).and_then(|_| visitor.visit_unit())
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(self, name: &'static str, visitor: V) -> Read<'a, V> {
        if name == Syntax::SERDE_NAME {
            return visitor.visit_str(&Syntax::standard().exact(self.term));
        }
        visitor.visit_newtype_struct(self.inner(self.term)?)
    }

    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        Reader::visit_all(self.items()?, visitor)
    }

    fn deserialize_tuple<V: Visitor<'a>>(self, length: usize, visitor: V) -> Read<'a, V> {
        match self.term.name() {
            Some("-") => Reader::visit_all(self.fields("-", length)?, visitor),
            _ => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'a>>(
        self,
        name: &'static str,
        arity: usize,
        visitor: V,
    ) -> Read<'a, V> {
        Reader::visit_all(self.fields(&atom_name(name), arity)?, visitor)
    }

    fn deserialize_struct<V: Visitor<'a>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Read<'a, V> {
        // The names include aliases, so there may be more of them than fields.
        let arity = self.term.arguments().len();
        let name = atom_name(name);
        if self.term.name() != Some(&name) || arity > fields.len() {
            return Err(self.expected(format!("{name}/{}", fields.len())));
        }
        Reader::visit_all(self.arguments()?, visitor)
    }

    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        let pairs = self.items()?.into_iter().map(Reader::pair).collect::<Result<Vec<_>, _>>()?;
        MapDeserializer::new(pairs.into_iter()).deserialize_any(visitor)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Read<'a, V> {
        let variant = variants.iter().find(|variant| self.term.name() == Some(&atom_name(variant)));
        visitor.visit_enum(Variant(variant.ok_or_else(|| self.expected(atom_name(name)))?, self))
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        visitor.visit_unit()
    }
}

/// A term, and the variant that it names.
struct Variant<'a>(&'static str, Reader<'a>);

impl<'a> EnumAccess<'a> for Variant<'a> {
    type Error = DataError;
    type Variant = Reader<'a>;

    fn variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<(S::Value, Reader<'a>), DataError> {
        seed.deserialize(self.0.into_deserializer()).map(|variant| (variant, self.1))
    }
}

impl<'a> VariantAccess<'a> for Reader<'a> {
    type Error = DataError;

    fn unit_variant(self) -> Result<(), DataError> {
        self.variant_fields(0).map(drop)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value, DataError> {
        seed.deserialize(self.variant_fields(1)?[0])
    }

    fn tuple_variant<V: Visitor<'a>>(self, arity: usize, visitor: V) -> Read<'a, V> {
        Reader::visit_all(self.variant_fields(arity)?, visitor)
    }

    fn struct_variant<V: Visitor<'a>>(self, _: &'static [&'static str], visitor: V) -> Read<'a, V> {
        Reader::visit_all(self.arguments()?, visitor)
    }
}
