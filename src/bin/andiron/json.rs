//! Answers as JSON.

use andiron::{Answer, Term, Value};

enum Piece {
    Text(&'static str),
    Term(Term),
    /// A list cell whose chain is known not to end in `[]`.
    OpenList(Term),
}

/// An object with a member for each variable, and `residual_goals` if there are any.
pub fn answer(answer: &Answer) -> String {
    let mut members: Vec<String> =
        answer.bindings().map(|(name, value)| format!("{}:{}", string(name), term(value))).collect();
    if !answer.residual_goals().is_empty() {
        let goals: Vec<String> = answer.residual_goals().iter().map(term).collect();
        members.push(format!("\"residual_goals\":[{}]", goals.join(",")));
    }
    format!("{{{}}}", members.join(","))
}

fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Written piece by piece, since serialisers recurse and a term may be very deep.
fn term(root: &Term) -> String {
    let (mut json, mut pending) = (String::new(), vec![Piece::Term(root.clone())]);
    while let Some(piece) = pending.pop() {
        let (term, items) = match piece {
            Piece::Text(text) => {
                json += text;
                continue;
            }
            Piece::Term(term) => (term.clone(), term.to_list()),
            Piece::OpenList(term) => (term, None),
        };
        if let Some(items) = items {
            json += "[";
            push_items(&mut pending, items, "]");
            continue;
        }
        json += &match term.value() {
            Value::Integer(value) => value.to_string(),
            Value::BigInteger(digits) => digits,
            Value::Float(value) if value.is_finite() => serde_json::Value::from(value).to_string(),
            Value::Atom(text) | Value::String(text) => string(text),
            Value::Variable(name) => format!("{{\"variable\":{}}}", string(name)),
            Value::Compound(".", parts) if parts.len() == 2 => {
                pending.extend([
                    Piece::Text("]}"),
                    Piece::OpenList(parts[1].clone()),
                    Piece::Text(","),
                    Piece::Term(parts[0].clone()),
                ]);
                r#"{"functor":".","args":["#.into()
            }
            Value::Compound(name, arguments) => {
                push_items(&mut pending, arguments.to_vec(), "]}");
                format!("{{\"functor\":{},\"args\":[", string(name))
            }
            _ => string(&term.to_string()),
        };
    }
    json
}

fn push_items(pending: &mut Vec<Piece>, items: Vec<Term>, closing: &'static str) {
    pending.push(Piece::Text(closing));
    for (index, item) in items.into_iter().enumerate().rev() {
        pending.push(Piece::Term(item));
        pending.extend((index > 0).then_some(Piece::Text(",")));
    }
}
