//! Between the reader's trees and cells.

use super::{Address, AtomTable, BoxKind, Cell, Functor, Record, Tag, View};
use crate::error::Signal;
use crate::machine::Machine;
use andiron_frontend::{Node, NodeId, Tree};
use dashu_int::{IBig, Sign};
use rustc_hash::FxHashMap;

/// The header and payload of a big integer's box.
pub(super) fn big_integer_box(value: &IBig) -> impl Iterator<Item = Cell> {
    let (sign, words) = value.as_sign_words();
    let kind = if sign == Sign::Negative { BoxKind::NegativeInteger } else { BoxKind::PositiveInteger };
    // The extra zero word keeps a limb from passing for `Cell::ATTRIBUTED`.
    std::iter::once(Cell::box_header(kind, size_of_val(words) + 8))
        .chain(words.iter().map(|&word| Cell(word)))
        .chain([Cell(0)])
}

/// Lays a tree out as a record, and says in which of its cells each variable lies.
fn lay_out(tree: &Tree, atoms: &AtomTable) -> (Record, Vec<Option<usize>>) {
    let mut cells = smallvec::SmallVec::<[Cell; 32]>::with_capacity(2 * tree.len());
    let mut places = vec![None; tree.variable_count()];
    let mut pending: smallvec::SmallVec<[(NodeId, usize); 16]> = smallvec::smallvec![(tree.root(), 0)];
    cells.push(Cell::NIL);
    while let Some((node, place)) = pending.pop() {
        let start = Address::NULL.add(cells.len());
        let boxed = Cell::pointer(Tag::Boxed, start);
        cells[place] = match tree.node(node) {
            Node::Variable(index) => {
                Cell::reference(Address::NULL.add(*places[index as usize].get_or_insert(place)))
            }
            Node::Atom(name) => atoms.intern(name).cell(),
            Node::Integer(value) if Cell::fits(value) => Cell::small(value),
            Node::Integer(value) => {
                cells.extend(big_integer_box(&value.into()));
                boxed
            }
            Node::BigInteger(value) => {
                cells.extend(big_integer_box(value));
                boxed
            }
            Node::Float(value) => {
                cells.extend([
                    Cell::FLOAT_HEADER,
                    Cell(if value.is_nan() { f64::NAN } else { value }.to_bits()),
                ]);
                boxed
            }
            Node::String(text) => {
                cells.push(Cell::string_header(text));
                cells.extend(text.as_bytes().chunks(8).map(|chunk| {
                    Cell(u64::from_ne_bytes(std::array::from_fn(|index| {
                        chunk.get(index).copied().unwrap_or(0)
                    })))
                }));
                boxed
            }
            Node::Compound(name, arguments) => {
                let functor = Functor::new(atoms.intern(name), arguments.len());
                cells.extend((functor != Functor::LIST).then_some(functor.header()));
                let first = cells.len();
                cells.resize(first + arguments.len(), Cell::NIL);
                pending.extend(
                    arguments.iter().enumerate().rev().map(|(index, &argument)| (argument, first + index)),
                );
                Cell::pointer(if functor == Functor::LIST { Tag::List } else { Tag::Structure }, start)
            }
        };
    }
    (Record::from_offsets(&cells), places)
}

impl Record {
    /// Needs no machine, so any thread may do it.
    pub fn from_tree(tree: &Tree, atoms: &AtomTable) -> Record {
        lay_out(tree, atoms).0
    }
}

impl Machine {
    /// The term, and each of the tree's variables by its index.
    pub fn term_from_tree(&self, tree: &Tree) -> (Cell, Vec<Cell>) {
        let (record, places) = lay_out(tree, &self.engine.atoms);
        let start = self.heap_top.get();
        let term = self.recall(&record);
        (
            term,
            places
                .into_iter()
                .map(|place| place.map_or_else(|| self.variable(), |index| Cell::reference(start.add(index))))
                .collect(),
        )
    }

    /// The tree of an acyclic term, and the variable that each index of it stands for.
    pub fn tree_from_term(&self, term: Cell) -> Result<(Tree, Vec<Cell>), Signal> {
        let (mut tree, mut variables, mut indices) = (Tree::new(), Vec::new(), FxHashMap::default());
        let (mut bytes, mut outcome) = (0, Ok(()));
        self.add_to_tree(&mut tree, term, |tree, part, _| {
            bytes += self.bytes_in_tree(part);
            outcome = outcome.and_then(|()| self.reserve(bytes)).and_then(|()| self.toil());
            if outcome.is_err() {
                // A leaf in place of each part that is left ends the walk.
                return Some(tree.add_integer(0));
            }
            part.is_variable().then(|| {
                let index = *indices.entry(part).or_insert_with(|| {
                    variables.push(part);
                    tree.new_variable("_")
                });
                tree.add_variable(index)
            })
        });
        outcome.map(|()| (tree, variables))
    }

    /// Roughly what the top of a resolved term takes in a tree, which shares nothing.
    fn bytes_in_tree(&self, term: Cell) -> usize {
        const NODE_BYTES: usize = 32;
        let name = term.functor().map_or(0, |functor| self.name(functor.name()).len());
        NODE_BYTES + if term.is(Tag::Boxed) { term.address().read().payload_bytes() } else { name }
    }

    /// Adds a term to a tree. `replace` sees each subterm, with its parent's functor and its place
    /// there, and may give a node to stand for it. It must do so for variables, and to end cycles.
    pub fn add_to_tree(
        &self,
        tree: &mut Tree,
        term: Cell,
        mut replace: impl FnMut(&mut Tree, Cell, Option<(Functor, usize)>) -> Option<NodeId>,
    ) -> NodeId {
        let (mut pending, mut done) = (vec![(self.resolve(term), None, false)], Vec::new());
        while let Some((term, parent, is_ready)) = pending.pop() {
            if !is_ready && let Some(node) = replace(tree, term, parent) {
                done.push(node);
                continue;
            }
            let node = match self.view(term) {
                View::Compound(functor) if !is_ready => {
                    pending.push((term, parent, true));
                    let arguments = self.arguments(term).enumerate().rev();
                    pending
                        .extend(arguments.map(|(index, argument)| (argument, Some((functor, index)), false)));
                    continue;
                }
                View::Compound(functor) => {
                    let first = done.len() - functor.arity();
                    let node = tree.add_compound(self.name(functor.name()), &done[first..]);
                    done.truncate(first);
                    node
                }
                View::Variable => tree.add_variable(tree.variable_count() as u32),
                View::Integer(value) => tree.add_integer(value),
                View::BigInteger(value) => tree.add_big_integer(value),
                View::Float(value) => tree.add_float(value),
                View::Atom(atom) => tree.add_atom(self.name(atom)),
                View::String(text) => tree.add_string(text),
            };
            done.push(node);
        }
        done[0]
    }
}
