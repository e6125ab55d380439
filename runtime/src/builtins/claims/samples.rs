//! The calls that each built-in is tried on.

use crate::builtins::{Builtin, Role, calls_nothing, sealed};

/// Every argument of every built-in is drawn from these. `World` gives some of them a meaning.
#[rustfmt::skip]
const POOL: &[&str] = &[
    "_", "X", "0", "1", "2", "97", "-1", "1.5", "a", "ab", "'1'", "'a+b'", "'a likes b'", "\"ab\"", "\"1\"",
    "[]", "[a,b]", "[97]", "[a|_]", "[b-1,a-_]", "f(a)", "f(X,_)", "1+2", "likes(a,b)", "atom(_)", "true",
    "random(10)", "[random(10)]", "cputime", "bait", "[bait]", "fact(_)", "fact/1", "(new:-bait)",
    "elsewhere:fact(_)", "key", "log", "bytes", "later", "user_output", "user_input",
];

/// Arguments that chance would not bring together. Every built-in of that arity gets them.
#[rustfmt::skip]
const ROWS: &[&[&str]] = &[
    &["seed(1)"], &["fresh/2"], &["fact(0)"], &["fact(1)"], &["(rule:-_)"], &["rule"], &["'/a'"], &["(a,_)"],
    &["a", "a"], &["1", "1"], &["1", "2"], &["2", "1"], &["a", "b"], &["a", "_"], &["1", "_"], &["_", "1"],
    &["_", "f(_)"], &["f(a)", "_"], &["f(X)", "_"], &["[a,b]", "_"], &["[b-1,a-2]", "_"], &["'1'", "_"],
    &["_", "\"1\""], &["key", "_"], &["key", "f(b)"], &["log", "a"], &["log", "97"], &["bytes", "97"],
    &["log", "random(10)"], &["atom(_)", "' a  b'"], &["a", "alpha"], &["97", "alpha"], &["cputime", "_"],
    &["(a-->b)", "_"], &["fact(_)", "_"], &["fact(3)", "_"], &["likes(a,b)", "_"], &["_", "'a likes b'"],
    &["_", "random(10)"], &["random(10)", "10"], &["key", "random(10)"], &["f(a)", "[f,a]"],
    &["double_quotes", "atom"], &["unknown", "fail"], &["char_conversion", "true"], &["iso", "true"],
    &["1", "2", "_"], &["1", "3", "2"], &["1", "2", "3"], &["a", "b", "_"], &["1", "f(a)", "_"],
    &["1", "f(a)", "b"], &["1", "f(a,b)", "a"], &["f(a)", "_", "_"], &["f(a)", "f", "1"], &["f(a)", "f", "[a]"],
    &["f(_)", "0", "_"], &["_", "a", "b"], &["[a,b]", "a", "_"], &["1", "ab", "97"], &["ab", "_", "b"],
    &["'a likes b'", "_", "[]"], &["likes(a,b)", "_", "[]"], &["_", "'a likes b'", "[]"], &["key", "_", "1"],
    &["key", "_", "random(10)"], &["200", "xfx", "[a,b]"], &["200", "xfx", "[c,',']"], &["mine", "1", "[]"],
    &["ab", "_", "[]"],
    &["7", "2", "3", "1"], &["0", "@<", "[b,a]", "_"], &["f(_)", "0", "_", "[]"], &["a", "_", "[]", "_"],
    &["\"a b\"", "\" \"", "\"\"", "_"], &["ab", "_", "_", "_", "_"],
];

/// Goals for the built-ins that succeed only after some preparation.
#[rustfmt::skip]
const SETTINGS: &[(&[&str], &str)] = &[
    (&["attvar"], "put_attr(X, a, 1), attvar(X)"),
    (&["get_attr"], "put_attr(X, a, 1), get_attr(X, a, _)"),
    (&["get_attrs"], "put_attr(X, a, 1), get_attrs(X, _)"),
    (&["cyclic_term"], "X = f(X), cyclic_term(X)"),
    (&["put_byte"], "set_output(bytes), put_byte(97)"),
];

/// Primitives that trust their arguments, and a goal that uses them rightly.
#[rustfmt::skip]
const TRUSTING: &[(&[&str], &str)] = &[
    (&["$choice", "$catching", "$drop_if_newest", "$ball"], "catch(true, _, true), catch(throw(a), a, true)"),
    (&["$open_bag", "$add_to_bag", "$close_bag"], "findall(X, between(1, 3, X), _)"),
    (&["$free_variables", "$group_answers"], "bagof(X, (X-Y = 1-a ; X-Y = 2-b), _)"),
];

/// What no sample reaches, and why.
pub const UNTRIED: &[(&str, &str)] = &[
    ("$reporting", "takes the choice point of a handler that prints, which is an effect"),
    ("$resume_unwinding", "takes the choice point of a cleanup handler, which is an effect"),
    ("$foresee_host", "takes the number of a host's predicate"),
    ("$call_pure", "runs a host's predicate, whose purity is the host's claim"),
];

const DRAWS: usize = 250;

#[derive(Clone)]
pub struct Call {
    name: String,
    arguments: Vec<String>,
}

impl Call {
    pub fn text(&self) -> String {
        let name = format!("'{}'", self.name.replace('\\', "\\\\"));
        if self.arguments.is_empty() { name } else { format!("{name}({})", self.arguments.join(", ")) }
    }

    /// The calls that have a variable in place of one argument, or of one part of an argument.
    pub fn generalisations(&self) -> Vec<Call> {
        let mut calls = Vec::new();
        for (place, argument) in self.arguments.iter().enumerate().filter(|(_, argument)| *argument != "_") {
            let mut wider = vec!["_".to_owned()];
            if argument.ends_with([')', ']']) {
                let parts = argument.match_indices(['(', '[', ',']).filter_map(|(start, _)| {
                    let rest = &argument[start + 1..];
                    let after = rest.trim_start_matches(char::is_alphanumeric);
                    (after != rest && !after.starts_with('('))
                        .then(|| format!("{}_{after}", &argument[..=start]))
                });
                wider.extend(parts);
            }
            let items = argument.strip_suffix(']').filter(|items| *items != "[" && !items.contains('|'));
            wider.extend(items.map(|items| format!("{items}|_]")));
            for argument in wider {
                let mut call = self.clone();
                call.arguments[place] = argument;
                calls.push(call);
            }
        }
        calls
    }
}

fn goal_in(table: &[(&[&str], &'static str)], builtin: &Builtin) -> Option<&'static str> {
    table.iter().find(|entry| entry.0.contains(&builtin.name)).map(|entry| entry.1)
}

/// A goal that has to prepare the call, and so only shows that it can succeed.
pub fn prepared(builtin: &Builtin) -> Option<&'static str> {
    goal_in(SETTINGS, builtin)
}

/// Direct calls, the same in every run. There are none of a primitive that trusts its arguments.
pub fn calls(builtin: &Builtin) -> Vec<Call> {
    if goal_in(TRUSTING, builtin).is_some() {
        return Vec::new();
    }
    let mut state = 1u64;
    let mut draw = || {
        state = state * 48271 % 2_147_483_647;
        // Most built-ins succeed only with some argument unbound.
        *POOL.get(state as usize % (POOL.len() * 4 / 3)).unwrap_or(&"_")
    };
    let mut rows: Vec<Vec<&str>> =
        ROWS.iter().filter(|row| row.len() == builtin.arity).map(|row| row.to_vec()).collect();
    match builtin.arity {
        0 => rows.push(Vec::new()),
        1 => rows.extend(POOL.iter().map(|&term| vec![term])),
        arity => rows.extend((0..DRAWS).map(|_| (0..arity).map(|_| draw()).collect())),
    }
    let templates = plain_templates();
    if let Some(Role::Formats { template, .. }) = builtin.role {
        rows.clear();
        for text in &templates {
            for given in ["[]", "[bait]", "[random(10)]", "[1,bait]", "[bait,[portray(true)]]"] {
                rows.extend(
                    ["log", "atom(_)"]
                        .map(|sink| [sink, text, given][1 - template..][..builtin.arity].to_vec()),
                );
            }
        }
        rows.dedup();
    }
    let call = |row: Vec<&str>| Call {
        name: sealed(builtin.name).into(),
        arguments: row.into_iter().map(String::from).collect(),
    };
    rows.into_iter().map(call).collect()
}

/// The texts of `calls`, or the goal that stands in for them.
pub fn goals(builtin: &Builtin) -> Vec<String> {
    calls(builtin).iter().map(Call::text).chain(goal_in(TRUSTING, builtin).map(String::from)).collect()
}

/// Every directive, in each form, that is said to call nothing.
fn plain_templates() -> Vec<String> {
    let letters = ('!'..='~').filter(|letter| !matches!(letter, '\'' | '\\'));
    let all = letters.flat_map(|letter| ["", "2:", "*"].map(|number| format!("~{number}{letter}")));
    all.filter(|text| calls_nothing(text)).map(|text| format!("'{text}'")).collect()
}
