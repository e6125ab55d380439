//! Handing serde the arguments of a compound term, and the pairs of a list.

use super::DataError;
use super::doubts::{Buffer, Doubt, Place, Reading};
use super::from_term::{Read, Reader, is_buffer};
use super::origin::Origin;
use crate::Value;
use serde::de::{DeserializeSeed, Error, IgnoredAny, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use std::any::type_name;

type Next<'a, S> = Result<Option<<S as DeserializeSeed<'a>>::Value>, DataError>;

/// The fields of a struct, which go by their places.
pub struct Fields<'a, 'r> {
    whole: Reader<'a, 'r>,
    parts: Vec<Reader<'a, 'r>>,
    /// Aliases included, so there may be more of them than fields.
    names: &'static [&'static str],
    /// Fields that serde has been given, or told to be absent, and arguments that were used for them.
    asked: usize,
    used: usize,
    /// The error if the last field, which was reported absent, has no default.
    absence: Option<DataError>,
}

impl<'a, 'r> Fields<'a, 'r> {
    pub fn new(whole: Reader<'a, 'r>, names: &'static [&'static str]) -> Result<Self, DataError> {
        Ok(Fields { whole, parts: whole.arguments()?, names, asked: 0, used: 0, absence: None })
    }

    pub fn visit_in_order<V: Visitor<'a>>(mut self, visitor: V) -> Read<'a, V> {
        let value = visitor.visit_seq(&mut self).map_err(|error| self.absence.take().unwrap_or(error))?;
        if self.used < self.parts.len() { Err(self.surplus()) } else { Ok(value) }
    }

    /// For a visitor that takes only maps. Serde knows a field by its number too.
    pub fn visit_by_number<V: Visitor<'a>>(mut self, visitor: V) -> Read<'a, V> {
        self.doubt_gaps();
        visitor.visit_map(&mut self)
    }

    fn reading(&self) -> &'r Reading<'a> {
        self.whole.reading
    }

    fn place(&self, index: usize) -> Place<'a> {
        let (name, arity) = (self.whole.term.name().unwrap_or_default(), self.parts.len());
        Place {
            name,
            arity,
            index,
            field: self.names.get(index).copied().filter(|_| self.names.len() == arity),
        }
    }

    fn surplus(&self) -> DataError {
        let Place { name, arity, .. } = self.place(0);
        DataError::custom(format_args!("{name}/{arity} has more arguments than there are fields to read"))
    }

    fn doubt_gaps(&self) {
        (0..self.parts.len()).for_each(|index| self.reading().note(Doubt::Gap(self.place(index))));
    }

    /// Whether a trial takes the next field to be missing.
    fn is_at_gap(&self) -> bool {
        self.asked == self.used && self.reading().reverses(Doubt::Gap(self.place(self.used)))
    }

    fn is_unexplained_none(&self, index: usize) -> bool {
        let term = self.parts[index].term;
        term.name() == Some("none") && term.value() == Value::Atom("none") && Origin::of(term).is_none()
    }

    /// Whether a trial takes this argument for a field that was left out.
    fn is_withheld(&self, index: usize) -> bool {
        self.is_unexplained_none(index) && self.reading().reverses(Doubt::LeftOut(self.place(index)))
    }

    fn is_left_out(&self, index: usize) -> bool {
        Origin::of(self.parts[index].term) == Some(Origin::LeftOut)
    }

    fn read<S: DeserializeSeed<'a>>(&self, index: usize, seed: S) -> Result<S::Value, DataError> {
        self.reading().has_read_text.set(false);
        let value = seed.deserialize(self.parts[index])?;
        if self.reading().has_read_text.get() && self.is_unexplained_none(index) {
            self.reading().note(Doubt::LeftOut(self.place(index)));
        }
        Ok(value)
    }
}

impl<'a> SeqAccess<'a> for Fields<'a, '_> {
    type Error = DataError;

    /// For `None` a derived visitor takes the field's default, and goes on to the next.
    fn next_element_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Next<'a, S> {
        let (index, is_at_gap) = (self.used, self.is_at_gap());
        self.absence = None;
        self.asked += 1;
        if is_at_gap {
            return Ok(None);
        }
        if index == self.parts.len() {
            self.doubt_gaps();
            return Ok(None);
        }
        self.used += 1;
        if self.is_withheld(index) {
            return Ok(None);
        }
        self.absence = Some(match self.read(index, seed) {
            Err(_) if self.is_left_out(index) => DataError::custom(format_args!(
                "{} was left out by `skip_serializing_if`, and has no default",
                self.place(index)
            )),
            Err(error) if self.is_unexplained_none(index) => error,
            outcome => return outcome.map(Some),
        });
        Ok(None)
    }
}

impl<'a> MapAccess<'a> for Fields<'a, '_> {
    type Error = DataError;

    fn next_key_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Next<'a, S> {
        while self.used < self.parts.len() {
            let (index, number) = (self.used, self.asked + usize::from(self.is_at_gap()));
            (self.used, self.asked) = (index + 1, number + 1);
            if !self.is_left_out(index) && !self.is_withheld(index) {
                return seed.deserialize((number as u64).into_deserializer()).map(Some);
            }
        }
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<S::Value, DataError> {
        match self.used.checked_sub(1) {
            Some(index) if type_name::<S::Value>() != type_name::<IgnoredAny>() => self.read(index, seed),
            _ => Err(self.surplus()),
        }
    }
}

/// The entries of a map.
pub struct Pairs<'a, 'r> {
    rest: std::vec::IntoIter<(Reader<'a, 'r>, Reader<'a, 'r>)>,
    value: Option<Reader<'a, 'r>>,
}

impl<'a, 'r> Pairs<'a, 'r> {
    pub fn visit<V: Visitor<'a>>(pairs: Vec<(Reader<'a, 'r>, Reader<'a, 'r>)>, visitor: V) -> Read<'a, V> {
        let mut pairs = Pairs { rest: pairs.into_iter(), value: None };
        let value = visitor.visit_map(&mut pairs)?;
        if pairs.rest.len() == 0 { Ok(value) } else { Err(DataError::custom("the list has too many pairs")) }
    }
}

impl<'a> MapAccess<'a> for Pairs<'a, '_> {
    type Error = DataError;

    fn next_key_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Next<'a, S> {
        let Some((key, value)) = self.rest.next() else { return Ok(None) };
        self.value = Some(value);
        seed.deserialize(key).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<S::Value, DataError> {
        let value =
            self.value.take().ok_or_else(|| DataError::custom("a map's value came before its key"))?;
        seed.deserialize(if is_buffer::<S>() { value.inside(Buffer::Flattened) } else { value })
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}
