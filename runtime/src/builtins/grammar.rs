//! Grammar rules and bodies that are made at run time.

use super::database::joins_goals;
use super::{Builtin, SENSITIVE_RAISES};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor, Tag};
use andiron_frontend::{DcgError, Tree, translate_body, translate_rule};
use smallvec::SmallVec;

const RULE: Functor = Functor::new(Atom::RULE, 2);

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("dcg_translate_rule", 2, SENSITIVE_RAISES, "The clause for a grammar rule.", dcg_translate_rule),
    Builtin::new("$grammar_goal", 4, SENSITIVE_RAISES, "", grammar_goal),
];

fn is_construct(functor: Functor) -> bool {
    joins_goals(functor) || matches!(functor, Functor::NEGATION | Functor::QUALIFIED | RULE)
}

/// Translates the outline of a rule or a body, in which variables stand for the terminals and the
/// arguments, so that those are not copied. The new variables come back too.
fn translate(
    machine: &Machine,
    term: Cell,
    translator: fn(&Tree) -> Result<Tree, DcgError>,
) -> Result<(Cell, Vec<Cell>), Signal> {
    let (mut outline, mut parts, mut steps_left) = (Tree::new(), Vec::new(), 2 * machine.reachable_cells());
    machine.add_to_tree(&mut outline, term, |tree, part, parent| {
        // Only a cyclic body outlasts the steps.
        steps_left = steps_left.saturating_sub(1);
        let is_outline = parent
            .is_none_or(|(functor, index)| is_construct(functor) || functor == Functor::LIST && index == 1);
        (!is_outline || part.is_variable() || steps_left == 0).then(|| {
            parts.push(part);
            tree.add_variable(parts.len() as u32 - 1)
        })
    });
    if steps_left == 0 {
        return Err(machine.representation_error("cyclic_term"));
    }
    let instantiate = |tree: &Tree| {
        machine.reserve(tree.len() * size_of::<Cell>())?;
        let (term, mut variables) = machine.term_from_tree(tree);
        variables
            .drain(..parts.len())
            .zip(&parts)
            .for_each(|(variable, &part)| variable.address().write(part));
        Ok((term, variables))
    };
    let error = match translator(&outline) {
        Ok(tree) => return instantiate(&tree),
        Err(error) => error,
    };
    let culprit = match error {
        DcgError::NotARule | DcgError::Unbound(_) => term,
        DcgError::NotCallable(node) | DcgError::NotAList(node) | DcgError::ReservedHead(node) => {
            instantiate(&outline.subtree(node))?.0
        }
    };
    Err(match error {
        DcgError::Unbound(_) => machine.instantiation_error(),
        DcgError::NotARule | DcgError::NotCallable(_) => machine.type_error("callable", culprit),
        DcgError::NotAList(_) => machine.type_error("list", culprit),
        DcgError::ReservedHead(_) => machine.permission_error("define", "dcg_nonterminal", culprit),
    })
}

fn dcg_translate_rule(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if !terms[0].has_functor(RULE) {
        return if terms[0].is_variable() { Err(machine.instantiation_error()) } else { Ok(false) };
    }
    let (clause, _) = translate(machine, terms[0], translate_rule)?;
    Ok(machine.unify(terms[1], clause))
}

/// `'$grammar_goal'(Module:Body, List, Rest, Goal)`.
fn grammar_goal(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (body, module) = machine.strip_module(terms[0], Atom::USER);
    if body.is_variable() {
        return Err(machine.instantiation_error());
    }
    if let Some(&list) =
        terms[1..3].iter().find(|&&list| !(list.is_variable() || list.is(Tag::List) || list == Cell::NIL))
    {
        return Err(machine.type_error("list", list));
    }
    let is_nonterminal = |functor: &Functor| {
        !is_construct(*functor) && !matches!(functor.name(), Atom::DOT | Atom::NIL | Atom::CURLY | Atom::CUT)
    };
    let goal = if let Some(functor) = body.functor().filter(is_nonterminal) {
        let arguments: SmallVec<[Cell; 8]> = machine.arguments(body).chain([terms[1], terms[2]]).collect();
        machine.compound(functor.name(), &arguments)
    } else if machine.skip_list(body).1 == Cell::NIL {
        machine
            .compound(Atom::EQUALS, &[terms[1], machine.partial_list(machine.expect_list(body)?, terms[2])])
    } else {
        let (goal, lists) = translate(machine, body, translate_body)?;
        lists.iter().zip(&terms[1..3]).for_each(|(variable, &list)| variable.address().write(list));
        goal
    };
    Ok(machine.unify(terms[3], machine.compound(Atom::COLON, &[module.cell(), goal])))
}
