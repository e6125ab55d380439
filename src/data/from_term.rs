//! The deserialiser whose input is a term.

use super::doubts::{Buffer, Doubt, Reading};
use super::origin::Origin;
use super::parts::{Fields, Pairs};
use super::{DataError, JSON_CONSTANT, atom_name};
use crate::{ConversionError, Term, Value};
use andiron_frontend::Syntax;
use serde::de::value::{MapDeserializer, SeqDeserializer, StrDeserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, Expected, IntoDeserializer, VariantAccess, Visitor,
};
use std::any::type_name;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// Serde recurses on the native stack.
const DEEPEST: usize = 128;

#[derive(Clone, Copy)]
pub struct Reader<'a, 'r> {
    pub term: &'a Term,
    pub reading: &'r Reading<'a>,
    depth: usize,
    buffer: Option<Buffer>,
}

pub type Read<'a, V> = Result<<V as Visitor<'a>>::Value, DataError>;

// Serde's own visitors all ask for any data, and differ only in their types. The tests notice if
// these are renamed.

pub fn is_buffer<V>() -> bool {
    type_name::<V>().contains("::de::content::ContentVisitor")
}

fn is_internally_tagged<V>() -> bool {
    type_name::<V>().contains("::de::content::TaggedContentVisitor")
}

/// A derived visitor asks for any data only for a struct variant of an adjacently tagged enum.
fn is_derived<V>() -> bool {
    type_name::<V>().contains("::__Visitor")
}

impl<'a, 'r> Reader<'a, 'r> {
    pub fn new(term: &'a Term, reading: &'r Reading<'a>) -> Self {
        Reader { term, reading, depth: 0, buffer: None }
    }

    fn inner(self, term: &'a Term) -> Result<Self, DataError> {
        if self.depth == DEEPEST {
            return Err(DataError::custom(format_args!("the term is nested more than {DEEPEST} deep")));
        }
        Ok(Reader { term, depth: self.depth + 1, ..self })
    }

    /// Only the outermost buffer is filled from the term.
    pub fn inside(self, buffer: Buffer) -> Self {
        let buffer = self.buffer.or(Some(buffer));
        self.reading.last_buffer.set(buffer);
        Reader { buffer, ..self }
    }

    fn expected(self, what: impl Into<String>) -> DataError {
        ConversionError::new(what, self.term).into()
    }

    pub fn arguments(self) -> Result<Vec<Self>, DataError> {
        self.term.arguments().iter().map(|argument| self.inner(argument)).collect()
    }

    fn items(self) -> Result<Vec<Self>, DataError> {
        let (mut rest, mut items) = (self.term, Vec::new());
        while let (Some("."), [head, tail]) = (rest.name(), rest.arguments()) {
            items.push(self.inner(head)?);
            rest = tail;
        }
        if *rest == Term::NIL { Ok(items) } else { Err(self.expected("list")) }
    }

    fn pair(self) -> Result<(Self, Self), DataError> {
        match (self.term.name(), self.term.arguments()) {
            (Some("-"), [key, value]) => Ok((self.inner(key)?, self.inner(value)?)),
            _ => Err(self.expected("pair")),
        }
    }

    /// The arguments, if it has this name and arity.
    fn fields(self, name: &str, arity: usize) -> Result<Vec<Self>, DataError> {
        if self.term.name() != Some(name) || self.term.arguments().len() != arity {
            return Err(self.expected(format!("{name}/{arity}")));
        }
        self.arguments()
    }

    fn variant_fields(self, arity: usize) -> Result<Vec<Self>, DataError> {
        self.fields(self.term.name().unwrap_or_default(), arity)
    }

    fn visit_all<V: Visitor<'a>>(parts: Vec<Self>, visitor: V) -> Read<'a, V> {
        SeqDeserializer::new(parts.into_iter()).deserialize_any(visitor)
    }

    /// Fails for the `none` of a field that was left out.
    fn note_text(self) -> Result<(), DataError> {
        self.reading.has_read_text.set(true);
        if Origin::of(self.term) == Some(Origin::LeftOut) { Err(self.expected("text")) } else { Ok(()) }
    }

    fn is_json(self, constant: &str) -> bool {
        self.term.name() == Some(JSON_CONSTANT)
            && matches!(self.term.arguments(), [only] if only.value() == Value::Atom(constant))
    }

    fn any_atom<V: Visitor<'a>>(self, name: &'a str, visitor: V) -> Read<'a, V> {
        match (name, Origin::of(self.term)) {
            (_, Some(Origin::Text)) => self.deserialize_str(visitor),
            (_, Some(Origin::Unit)) => visitor.visit_unit(),
            (_, Some(Origin::Map)) => self.deserialize_map(visitor),
            ("[]", _) if is_derived::<V>() => self.deserialize_map(visitor),
            ("[]", _) => self.deserialize_seq(visitor),
            ("true" | "false", _) => self.deserialize_bool(visitor),
            ("none", _) if self.buffer.is_some() => visitor.visit_none(),
            _ if is_derived::<V>() => Fields::new(self, &[])?.visit_by_number(visitor),
            _ => self.deserialize_str(visitor),
        }
    }

    fn any_list<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        let items = self.items()?;
        let is_entry = |item: &Self| match (item.term.name(), item.term.arguments()) {
            (Some("-"), [key, _]) => self.buffer.is_some() || key.as_str().is_some(),
            _ => false,
        };
        if items.iter().all(is_entry) {
            self.deserialize_map(visitor)
        } else {
            Reader::visit_all(items, visitor)
        }
    }

    fn any_compound<V: Visitor<'a>>(self, name: &'a str, visitor: V) -> Read<'a, V> {
        if is_derived::<V>() {
            return Fields::new(self, &[])?.visit_by_number(visitor);
        }
        let arguments = self.arguments()?;
        let Some(buffer) = self.buffer else { return Reader::visit_entry(name, arguments, visitor) };
        let unread = Doubt::Unread(name, arguments.len());
        match arguments[..] {
            _ if is_internally_tagged::<V>() => Reader::visit_all(arguments, visitor),
            [value] if name == "some" => visitor.visit_some(value),
            // An untagged enum could take a struct's fields for any sequence.
            _ if buffer != Buffer::Untagged && !self.reading.choose_variant() => {
                Reader::visit_all(arguments, visitor)
            }
            _ if self.reading.reverses(unread) => Reader::visit_entry(name, (), visitor),
            [only] => {
                self.reading.note(unread);
                Reader::visit_entry(name, only, visitor)
            }
            _ => {
                self.reading.note(unread);
                Reader::visit_entry(name, arguments, visitor)
            }
        }
    }

    fn visit_entry<V: Visitor<'a>>(
        key: &str,
        value: impl IntoDeserializer<'a, DataError>,
        visitor: V,
    ) -> Read<'a, V> {
        MapDeserializer::new([(key, value)].into_iter()).deserialize_any(visitor)
    }
}

impl<'a, 'r> IntoDeserializer<'a, DataError> for Reader<'a, 'r> {
    type Deserializer = Reader<'a, 'r>;

    fn into_deserializer(self) -> Reader<'a, 'r> {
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

impl<'a> Deserializer<'a> for Reader<'a, '_> {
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
        deserialize_bytes = deserialize_byte_buf,
    }

    fn deserialize_any<V: Visitor<'a>>(mut self, visitor: V) -> Read<'a, V> {
        if is_buffer::<V>() {
            self = self.inside(Buffer::Untagged);
        } else if is_internally_tagged::<V>() {
            self = self.inside(Buffer::Tagged);
        }
        match self.term.value() {
            Value::Integer(value) => visitor.visit_i64(value),
            Value::BigInteger(_) if self.term.to::<u64>().is_ok() => self.deserialize_u64(visitor),
            Value::BigInteger(_) if self.term.to::<u128>().is_ok() => self.deserialize_u128(visitor),
            Value::BigInteger(_) => self.deserialize_i128(visitor),
            Value::Float(value) => visitor.visit_f64(value),
            Value::Atom(name) => self.any_atom(name, visitor),
            // By not being lent it stays a string for a `Term` in the buffer.
            Value::String(text) if self.buffer.is_some() => visitor.visit_str(text),
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::Compound(".", [_, _]) => self.any_list(visitor),
            Value::Compound(..) if self.is_json("null") => visitor.visit_unit(),
            Value::Compound(..) if self.is_json("{}") => self.deserialize_map(visitor),
            Value::Compound(name, _) => self.any_compound(name, visitor),
            _ => Err(self.expected("nonvar")),
        }
    }

    fn deserialize_str<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        self.note_text()?;
        visitor.visit_borrowed_str(self.term.as_str().ok_or_else(|| self.expected("text"))?)
    }

    /// The keys of a flattened map come this way too.
    fn deserialize_identifier<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        match self.term.value() {
            Value::Integer(value) => visitor.visit_i64(value),
            _ => self.deserialize_str(visitor),
        }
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
            self.note_text()?;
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
        if fields.len() == 2 && (&visitor as &dyn Expected).to_string().starts_with("adjacently tagged enum")
        {
            // Only in a map does serde read the tag as an enum, and do without a unit variant's content.
            return MapDeserializer::new(fields.iter().copied().zip(self.arguments()?))
                .deserialize_any(visitor);
        }
        Fields::new(self, fields)?.visit_in_order(visitor)
    }

    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        let items = if self.is_json("{}") { Vec::new() } else { self.items()? };
        Pairs::visit(items.into_iter().map(Reader::pair).collect::<Result<_, _>>()?, visitor)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Read<'a, V> {
        let mut named =
            variants.iter().copied().filter(|variant| self.term.name() == Some(&atom_name(variant)));
        let may_be_variant =
            || Origin::of(self.term) != Some(Origin::LeftOut) || self.reading.choose_variant();
        let first =
            named.next().filter(|_| may_be_variant()).ok_or_else(|| self.expected(atom_name(name)))?;
        visitor.visit_enum(Variant { reader: self, first, namesake: named.next_back() })
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Read<'a, V> {
        visitor.visit_unit()
    }
}

/// A term, and the variant that it names.
struct Variant<'a, 'r> {
    reader: Reader<'a, 'r>,
    first: &'static str,
    namesake: Option<&'static str>,
}

impl<'a, 'r> EnumAccess<'a> for Variant<'a, 'r> {
    type Error = DataError;
    type Variant = Reader<'a, 'r>;

    fn variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<(S::Value, Self::Variant), DataError> {
        let Variant { reader, first, namesake } = self;
        let name = reader.term.name().unwrap_or_default();
        let rival = match reader.reading.trial {
            Some(Doubt::Namesakes(doubted, number)) if doubted == name => namesake.zip(Some(number)),
            _ => None,
        };
        let variant =
            seed.deserialize(StrDeserializer::<DataError>::new(rival.map_or(first, |rival| rival.0)))?;
        if namesake.is_some() {
            let number =
                BuildHasherDefault::<DefaultHasher>::new().hash_one(std::mem::discriminant(&variant));
            if rival.is_some_and(|rival| rival.1 == number) {
                return Err(DataError::custom("the other name is only an alias"));
            }
            reader.reading.note(Doubt::Namesakes(name, number));
        }
        Ok((variant, reader))
    }
}

impl<'a> VariantAccess<'a> for Reader<'a, '_> {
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

    fn struct_variant<V: Visitor<'a>>(self, fields: &'static [&'static str], visitor: V) -> Read<'a, V> {
        Fields::new(self, fields)?.visit_in_order(visitor)
    }
}
