//! One term as a flat arena.

use dashu_int::IBig;

use crate::Span;

/// The position of a node in its [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

impl NodeId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One node of a [`Tree`]. Lists are `'.'/2` and the atom `[]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node<'a> {
    /// An index below [`Tree::variable_count`].
    Variable(u32),
    Integer(i64),
    /// Always outside the range of `i64`.
    BigInteger(&'a IBig),
    Float(f64),
    Atom(&'a str),
    String(&'a str),
    Compound(&'a str, &'a [NodeId]),
}

/// A named variable of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable<'a> {
    pub name: &'a str,
    pub index: u32,
    pub occurrences: u32,
    /// Its first occurrence in the text.
    pub span: Span,
}

/// A stretch of one of the tree's buffers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slice {
    start: u32,
    end: u32,
}

impl Slice {
    #[inline]
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline]
    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stored {
    Variable(u32),
    Integer(i64),
    BigInteger(u32),
    Float(f64),
    Atom(Slice),
    String(Slice),
    Compound { name: Slice, arguments: Slice },
}

#[derive(Clone, Copy, Debug, Default)]
struct StoredVariable {
    /// Empty for an anonymous variable.
    name: Slice,
    occurrences: u32,
    span: Span,
}

/// One term. Children precede their parent and the root is last, so one forward loop over
/// [`nodes`](Self::nodes) converts it. Clearing a tree keeps its buffers.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    nodes: Vec<Stored>,
    arguments: Vec<NodeId>,
    big_integers: Vec<IBig>,
    variables: Vec<StoredVariable>,
    /// Every name and string, end to end. The lexer appends to it directly.
    pub(crate) text: String,
    span: Span,
}

impl Tree {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.arguments.clear();
        self.big_integers.clear();
        self.variables.clear();
        self.text.clear();
        self.span = Span::default();
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The node added last. An empty tree has no root to look up.
    #[inline]
    pub fn root(&self) -> NodeId {
        NodeId(self.nodes.len().saturating_sub(1) as u32)
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        self.expand(self.nodes[id.index()])
    }

    /// Every node, in index order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> + DoubleEndedIterator {
        self.nodes.iter().map(|&stored| self.expand(stored))
    }

    #[inline]
    fn expand(&self, stored: Stored) -> Node<'_> {
        match stored {
            Stored::Variable(index) => Node::Variable(index),
            Stored::Integer(value) => Node::Integer(value),
            Stored::BigInteger(index) => Node::BigInteger(&self.big_integers[index as usize]),
            Stored::Float(value) => Node::Float(value),
            Stored::Atom(name) => Node::Atom(self.text_of(name)),
            Stored::String(text) => Node::String(self.text_of(text)),
            Stored::Compound { name, arguments } => {
                Node::Compound(self.text_of(name), &self.arguments[arguments.range()])
            }
        }
    }

    /// The number of distinct variables, anonymous ones included. The reader numbers them in
    /// order of first occurrence.
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// The named variables in index order, as `variable_names/1` lists them: `_` is left out.
    pub fn variables(&self) -> impl Iterator<Item = Variable<'_>> {
        self.variables
            .iter()
            .zip(0..)
            .map(|(stored, index)| Variable {
                name: self.text_of(stored.name),
                index,
                occurrences: stored.occurrences,
                span: stored.span,
            })
            .filter(|variable| !variable.name.is_empty())
    }

    /// The variables worth a warning: they occur once and do not start with `_`.
    pub fn singletons(&self) -> impl Iterator<Item = Variable<'_>> {
        self.variables().filter(|variable| variable.occurrences == 1 && !variable.name.starts_with('_'))
    }

    /// The name of a variable, unless it is anonymous.
    pub fn name_of_variable(&self, index: u32) -> Option<&str> {
        let name = self.text_of(self.variables.get(index as usize)?.name);
        (!name.is_empty()).then_some(name)
    }

    /// The text from the term's first token to its full stop.
    pub fn span(&self) -> Span {
        self.span
    }

    pub(crate) fn set_span(&mut self, span: Span) {
        self.span = span;
    }

    /// Reserves the next variable index. The name `_` makes it anonymous.
    pub fn new_variable(&mut self, name: &str) -> u32 {
        self.declare_variable(name, Span::default())
    }

    pub(crate) fn declare_variable(&mut self, name: &str, span: Span) -> u32 {
        let name = self.store(if name == "_" { "" } else { name });
        self.variables.push(StoredVariable { name, occurrences: 0, span });
        (self.variables.len() - 1) as u32
    }

    /// Adds an occurrence of a variable. Indices not yet reserved become anonymous variables.
    pub fn add_variable(&mut self, index: u32) -> NodeId {
        let position = index as usize;
        if position >= self.variables.len() {
            self.variables.resize(position + 1, StoredVariable::default());
        }
        self.variables[position].occurrences += 1;
        self.push(Stored::Variable(index))
    }

    pub fn add_integer(&mut self, value: i64) -> NodeId {
        self.push(Stored::Integer(value))
    }

    /// Adds an integer of any size; one that fits becomes a [`Node::Integer`].
    pub fn add_big_integer(&mut self, value: IBig) -> NodeId {
        if let Ok(small) = i64::try_from(&value) {
            return self.add_integer(small);
        }
        self.big_integers.push(value);
        self.push(Stored::BigInteger((self.big_integers.len() - 1) as u32))
    }

    pub fn add_float(&mut self, value: f64) -> NodeId {
        self.push(Stored::Float(value))
    }

    pub fn add_atom(&mut self, name: &str) -> NodeId {
        let name = self.store(name);
        self.push(Stored::Atom(name))
    }

    pub fn add_string(&mut self, text: &str) -> NodeId {
        let text = self.store(text);
        self.push(Stored::String(text))
    }

    pub fn add_compound(&mut self, name: &str, arguments: &[NodeId]) -> NodeId {
        let name = self.store(name);
        self.push_compound(name, arguments)
    }

    /// Adds the list of `items` that ends in `tail`, or in `[]` if there is none.
    pub(crate) fn add_list(&mut self, items: &[NodeId], tail: Option<NodeId>) -> NodeId {
        let tail = tail.unwrap_or_else(|| self.add_atom("[]"));
        let dot = self.store(".");
        items.iter().rfold(tail, |rest, &item| self.push_compound(dot, &[item, rest]))
    }

    /// A copy of the term under `root` alone. Variables keep their indices, names and counts.
    #[must_use]
    pub fn subtree(&self, root: NodeId) -> Self {
        let nodes = &self.nodes[..=root.index()];
        let mut reachable = vec![false; nodes.len()];
        reachable[root.index()] = true;
        for (index, stored) in nodes.iter().enumerate().rev() {
            if let (true, Stored::Compound { arguments, .. }) = (reachable[index], stored) {
                for argument in &self.arguments[arguments.range()] {
                    reachable[argument.index()] = true;
                }
            }
        }
        let mut copy = Self {
            nodes: Vec::new(),
            arguments: Vec::new(),
            big_integers: self.big_integers.clone(),
            variables: self.variables.clone(),
            text: self.text.clone(),
            span: self.span,
        };
        let mut moved = vec![root; nodes.len()];
        for index in (0..nodes.len()).filter(|&index| reachable[index]) {
            let mut stored = nodes[index];
            if let Stored::Compound { arguments, .. } = &mut stored {
                let start = copy.arguments.len();
                let children = self.arguments[arguments.range()].iter();
                copy.arguments.extend(children.map(|child| moved[child.index()]));
                *arguments = Slice::new(start, copy.arguments.len());
            }
            moved[index] = copy.push(stored);
        }
        copy
    }

    #[inline]
    pub(crate) fn text_of(&self, slice: Slice) -> &str {
        &self.text[slice.range()]
    }

    #[inline]
    pub(crate) fn store(&mut self, text: &str) -> Slice {
        let start = self.text.len();
        self.text.push_str(text);
        Slice::new(start, self.text.len())
    }

    #[inline]
    pub(crate) fn push(&mut self, stored: Stored) -> NodeId {
        self.nodes.push(stored);
        self.root()
    }

    #[inline]
    pub(crate) fn push_compound(&mut self, name: Slice, arguments: &[NodeId]) -> NodeId {
        let start = self.arguments.len();
        self.arguments.extend_from_slice(arguments);
        let arguments = Slice::new(start, self.arguments.len());
        self.push(Stored::Compound { name, arguments })
    }

    /// Rewrites every byte offset, for a term that was read from a converted copy of its text.
    pub(crate) fn map_spans(&mut self, map: impl Fn(Span) -> Span) {
        self.span = map(self.span);
        for variable in &mut self.variables {
            variable.span = map(variable.span);
        }
    }
}
