//! Grammar rules to clauses.
//!
//! The translation is steadfast: the list that remains is unified only after any cut or
//! `{}` goal has run.

use crate::{Node, NodeId, Tree};

/// Why a grammar rule has no translation. Each node is the culprit in the input tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DcgError {
    #[error("a grammar rule has the form Head --> Body")]
    NotARule,
    /// `instantiation_error`.
    #[error("the head of a grammar rule, or the end of a list of terminals, is unbound")]
    Unbound(NodeId),
    /// `type_error(callable, Culprit)`.
    #[error("a non-terminal must be an atom or a compound term")]
    NotCallable(NodeId),
    /// `type_error(list, Culprit)`.
    #[error("terminals must form a list or a string")]
    NotAList(NodeId),
    /// `permission_error(define, dcg_nonterminal, Culprit)`.
    #[error("a list or a control construct cannot be the head of a grammar rule")]
    ReservedHead(NodeId),
}

/// Translates `Head --> Body` into a clause. Variables keep their indices, and new ones follow.
pub fn translate_rule(rule: &Tree) -> Result<Tree, DcgError> {
    let Some(Node::Compound("-->", &[head, body])) = rule.nodes().next_back() else {
        return Err(DcgError::NotARule);
    };
    let (mut translator, whole) = Translator::new(rule);
    let clause = if let Node::Compound(",", &[head, pushback]) = rule.node(head) {
        let rest = translator.output.new_variable("_");
        let head = translator.head(head, whole)?;
        let parse = translator.body(body, Stretch::new(whole.from, rest))?;
        let restore = translator.terminals(pushback, Stretch::new(whole.to, rest))?;
        [head, translator.output.add_compound(",", &[parse, restore])]
    } else {
        [translator.head(head, whole)?, translator.body(body, whole)?]
    };
    let root = translator.output.add_compound(":-", &clause);
    Ok(translator.output.subtree(root))
}

/// Translates a grammar body into a goal, for `phrase/3`. With `n` variables in `body`, the
/// goal's variable `n` is the list to parse and `n + 1` is what remains of it.
pub fn translate_body(body: &Tree) -> Result<Tree, DcgError> {
    let (mut translator, whole) = Translator::new(body);
    let root = translator.body(body.root(), whole)?;
    Ok(translator.output.subtree(root))
}

/// The variables that hold the list before and after a part of a rule.
#[derive(Clone, Copy)]
struct Stretch {
    from: u32,
    to: u32,
}

impl Stretch {
    fn new(from: u32, to: u32) -> Self {
        Self { from, to }
    }
}

/// Work still to do. All but the first take their operands from the stack of finished goals.
enum Step<'a> {
    Translate(NodeId, Stretch),
    Join(&'a str),
    Negate(Stretch),
    Qualify(NodeId),
}

struct Translator<'a> {
    input: &'a Tree,
    /// Starts as a copy of the input, so that the input's nodes are valid in it.
    output: Tree,
}

impl<'a> Translator<'a> {
    fn new(input: &'a Tree) -> (Self, Stretch) {
        let mut output = input.clone();
        let whole = Stretch::new(output.new_variable("_"), output.new_variable("_"));
        (Self { input, output }, whole)
    }

    fn head(&mut self, mut head: NodeId, stretch: Stretch) -> Result<NodeId, DcgError> {
        let mut modules = Vec::new();
        while let Node::Compound(":", &[module, inner]) = self.input.node(head) {
            modules.push(module);
            head = inner;
        }
        let plain = match self.input.node(head) {
            Node::Variable(_) => return Err(DcgError::Unbound(head)),
            Node::Atom("[]" | "!" | "{}")
            | Node::Compound("{}" | "\\+", [_])
            | Node::Compound("." | "," | ";" | "|" | "->" | "*->", [_, _]) => {
                return Err(DcgError::ReservedHead(head));
            }
            _ => self.non_terminal(head, stretch)?,
        };
        Ok(modules.into_iter().rfold(plain, |inner, module| self.output.add_compound(":", &[module, inner])))
    }

    fn body(&mut self, body: NodeId, stretch: Stretch) -> Result<NodeId, DcgError> {
        let mut steps = vec![Step::Translate(body, stretch)];
        let mut goals: Vec<NodeId> = Vec::new();
        while let Some(step) = steps.pop() {
            let mut finished = || goals.pop().expect("operands are translated first");
            let goal = match step {
                Step::Translate(part, stretch) if self.split(part, stretch, &mut steps) => continue,
                Step::Translate(part, stretch) => self.simple(part, stretch)?,
                Step::Join(name) => {
                    let (right, left) = (finished(), finished());
                    self.output.add_compound(name, &[left, right])
                }
                Step::Negate(stretch) => {
                    let negation = self.output.add_compound("\\+", &[finished()]);
                    self.consuming_nothing(negation, stretch)
                }
                Step::Qualify(module) => self.output.add_compound(":", &[module, finished()]),
            };
            goals.push(goal);
        }
        Ok(goals[0])
    }

    /// Schedules the parts of a control construct. False if `part` is not one.
    fn split(&mut self, part: NodeId, stretch: Stretch, steps: &mut Vec<Step<'a>>) -> bool {
        match self.input.node(part) {
            Node::Compound(name @ ("," | "->" | "*->"), &[left, right]) => {
                let middle = self.output.new_variable("_");
                steps.extend([
                    Step::Join(name),
                    Step::Translate(right, Stretch::new(middle, stretch.to)),
                    Step::Translate(left, Stretch::new(stretch.from, middle)),
                ]);
            }
            Node::Compound(";" | "|", &[left, right]) => steps.extend([
                Step::Join(";"),
                Step::Translate(right, stretch),
                Step::Translate(left, stretch),
            ]),
            Node::Compound("\\+", &[inner]) => {
                let ahead = Stretch::new(stretch.from, self.output.new_variable("_"));
                steps.extend([Step::Negate(stretch), Step::Translate(inner, ahead)]);
            }
            Node::Compound(":", &[module, inner]) => {
                steps.extend([Step::Qualify(module), Step::Translate(inner, stretch)]);
            }
            _ => return false,
        }
        true
    }

    fn simple(&mut self, part: NodeId, stretch: Stretch) -> Result<NodeId, DcgError> {
        match self.input.node(part) {
            Node::Variable(_) => Ok(self.with_lists("phrase", &[part], stretch)),
            Node::Atom("!") => Ok(self.consuming_nothing(part, stretch)),
            Node::Atom("{}") => Ok(self.with_lists("=", &[], stretch)),
            Node::Compound("{}", &[goal]) => Ok(self.consuming_nothing(goal, stretch)),
            Node::Atom("[]") | Node::String(_) | Node::Compound(".", [_, _]) => self.terminals(part, stretch),
            _ => self.non_terminal(part, stretch),
        }
    }

    /// Also covers `call//N`, which needs only the two extra arguments.
    fn non_terminal(&mut self, part: NodeId, stretch: Stretch) -> Result<NodeId, DcgError> {
        match self.input.node(part) {
            Node::Atom(name) => Ok(self.with_lists(name, &[], stretch)),
            Node::Compound(name, arguments) => Ok(self.with_lists(name, arguments, stretch)),
            _ => Err(DcgError::NotCallable(part)),
        }
    }

    fn with_lists(&mut self, name: &str, arguments: &[NodeId], stretch: Stretch) -> NodeId {
        let lists = [stretch.from, stretch.to].map(|index| self.output.add_variable(index));
        self.output.add_compound(name, &[arguments, &lists].concat())
    }

    fn consuming_nothing(&mut self, goal: NodeId, stretch: Stretch) -> NodeId {
        let unchanged = self.with_lists("=", &[], stretch);
        self.output.add_compound(",", &[goal, unchanged])
    }

    fn terminals(&mut self, list: NodeId, stretch: Stretch) -> Result<NodeId, DcgError> {
        let mut items = Vec::new();
        let mut rest = list;
        while let Node::Compound(".", &[item, tail]) = self.input.node(rest) {
            items.push(item);
            rest = tail;
        }
        match self.input.node(rest) {
            Node::Atom("[]") => {}
            Node::String(text) if rest == list => {
                let codes = text.chars().map(u32::from);
                items.extend(codes.map(|code| self.output.add_integer(code.into())));
            }
            Node::Variable(_) => return Err(DcgError::Unbound(rest)),
            _ => return Err(DcgError::NotAList(list)),
        }
        let from = self.output.add_variable(stretch.from);
        let to = self.output.add_variable(stretch.to);
        let expected = self.output.add_list(&items, Some(to));
        Ok(self.output.add_compound("=", &[from, expected]))
    }
}
