//! An explanation as text, DOT and JSON.

use super::markup::{colour, dot_escaped, put, shortened, wrapped};
use andiron::explain::{ClauseGraph, Edge, Explanation, Verdict};
use serde_json::json;

const WIDTH: usize = 100;

/// Such as `Clause 2, fib.pl:6`.
pub fn title(clause: &ClauseGraph) -> String {
    let place = clause.place.as_ref().map(|(file, line)| format!(", {file}:{line}"));
    format!("Clause {}{}", clause.number, place.unwrap_or_default())
}

/// The branch that an edge enters, and the variables that it carries.
pub fn label(clause: &ClauseGraph, edge: &Edge) -> String {
    const LONGEST: usize = 24;
    let depth = clause.goals[edge.to].depth;
    let is_inside = |from: &usize| clause.goals[from + 1..=edge.to].iter().all(|goal| goal.depth >= depth);
    let construct = edge.from.filter(|&from| clause.goals[from].depth + 1 == depth).filter(is_inside);
    let branch = construct.and_then(|from| {
        clause.goals[from..=edge.to]
            .iter()
            .rev()
            .filter(|goal| goal.depth == depth)
            .find_map(|goal| goal.branch)
    });
    let variables = Some(edge.variables.join(", ")).filter(|names| !names.is_empty());
    shortened(&branch.into_iter().chain(variables.as_deref()).collect::<Vec<_>>().join(": "), LONGEST)
}

/// Away from a terminal each finding stays on one line, to be searched for.
pub fn text(explanation: &Explanation, is_for_terminal: bool) -> String {
    let width = if is_for_terminal { WIDTH } else { usize::MAX };
    let mut out = format!("{}: {}\n", explanation.predicate, explanation.summary);
    explanation.notes.iter().flat_map(|note| wrapped(note, width)).for_each(|line| put!(out, "{line}\n"));
    for clause in &explanation.clauses {
        put!(out, "\n{}: {}\n\n", title(clause), clause.head);
        goal_table(&mut out, clause);
        for finding in &clause.findings {
            for (index, line) in wrapped(&finding.text, width - 14).iter().enumerate() {
                put!(out, "  {:<12}{line}\n", if index == 0 { finding.verdict.name() } else { "" });
            }
        }
    }
    out
}

fn goal_table(out: &mut String, clause: &ClauseGraph) {
    const WIDEST_GOAL: usize = 52;
    let rows = clause.goals.iter().enumerate().map(|(index, goal)| {
        let inputs = clause.edges.iter().filter(|edge| edge.to == index && !edge.variables.is_empty());
        let needs =
            inputs.filter_map(|edge| Some(format!("{} from {}", edge.variables.join(", "), edge.from? + 1)));
        let branch = goal.branch.map_or(String::new(), |branch| format!("{branch} "));
        let indent = 5 * goal.depth.min(8);
        [
            (index + 1).to_string(),
            goal.line.map_or(String::new(), |line| line.to_string()),
            format!("{branch:>indent$}{}", goal.text),
            needs.collect::<Vec<_>>().join("; "),
        ]
    });
    let rows: Vec<[String; 4]> =
        [["goal", "line", "", "needs"].map(String::from)].into_iter().chain(rows).collect();
    let widths = rows.iter().map(|row| row[2].chars().count());
    let width = widths.max().unwrap_or(0).min(WIDEST_GOAL);
    for [number, line, goal, needs] in rows {
        put!(out, "{}\n", format!("  {number:>4}  {line:>4}  {goal:<width$}  {needs}").trim_end());
    }
    out.push('\n');
}

pub fn dot(explanation: &Explanation) -> String {
    const LONGEST_GOAL: usize = 60;
    let left_aligned = |lines: &mut dyn Iterator<Item = String>| -> String {
        lines.flat_map(|line| wrapped(&line, 70)).map(|line| format!("{}\\l", dot_escaped(&line))).collect()
    };
    let heading = format!("{}: {}", explanation.predicate, explanation.summary);
    let heading = left_aligned(&mut std::iter::once(heading).chain(explanation.notes.iter().cloned()));
    let mut out =
        format!("digraph clauses {{\n  label=\"{heading}\"; labelloc=t; labeljust=l; fontname=Helvetica;\n");
    out += "  node [shape=box, style=\"rounded,filled\", fontname=Courier, fontsize=12];\n";
    out += "  edge [fontname=Courier, fontsize=11];\n";
    for clause in &explanation.clauses {
        let number = clause.number;
        let findings =
            clause.findings.iter().map(|finding| format!("{}: {}", finding.verdict.name(), finding.text));
        let caption = left_aligned(&mut std::iter::once(title(clause)).chain(findings));
        put!(
            out,
            "  subgraph cluster_{number} {{\n    label=\"{caption}\"; fontsize=11; color=\"#c9ced6\";\n"
        );
        let head = shortened(&clause.head, LONGEST_GOAL);
        put!(out, "    c{number}_0 [label=\"{}\", fillcolor=white, penwidth=2];\n", dot_escaped(&head));
        for (index, goal) in (1..).zip(&clause.goals) {
            let (text, colour) = (shortened(&goal.text, LONGEST_GOAL), colour(goal.verdict));
            let fill = if goal.verdict.is_some() { "28" } else { "00" };
            put!(out, "    c{number}_{index} [label=\"{index}  {}\", ", dot_escaped(&text));
            put!(out, "color=\"{colour}\", fillcolor=\"{colour}{fill}\"];\n");
        }
        for edge in &clause.edges {
            let style = match edge.verdict {
                Verdict::Stream => "bold",
                Verdict::Guess => "dashed",
                Verdict::Sequential => "dotted",
                _ => "solid",
            };
            let (from, to, colour) =
                (edge.from.map_or(0, |from| from + 1), edge.to + 1, colour(Some(edge.verdict)));
            put!(
                out,
                "    c{number}_{from} -> c{number}_{to} [label=\"{}\", ",
                dot_escaped(&label(clause, edge))
            );
            put!(out, "color=\"{colour}\", style={style}];\n");
        }
        out += "  }\n";
    }
    out + "}\n"
}

/// Goals are numbered from 1, as in the findings, and the head is 0.
pub fn json(explanation: &Explanation) -> String {
    let clauses = explanation.clauses.iter().map(|clause| {
        let goals = clause.goals.iter().map(|goal| {
            let verdict = goal.verdict.map(Verdict::name);
            json!({"text": goal.text, "line": goal.line, "depth": goal.depth, "branch": goal.branch, "verdict": verdict})
        });
        let edges = clause.edges.iter().map(|edge| {
            let from = edge.from.map_or(0, |from| from + 1);
            json!({"from": from, "to": edge.to + 1, "variables": edge.variables, "verdict": edge.verdict.name()})
        });
        let findings = clause.findings.iter().map(|one| json!({"verdict": one.verdict.name(), "text": one.text}));
        let (file, line) = clause.place.clone().unzip();
        json!({
            "number": clause.number, "file": file, "line": line, "head": clause.head,
            "goals": Vec::from_iter(goals), "edges": Vec::from_iter(edges), "findings": Vec::from_iter(findings),
        })
    });
    let Explanation { predicate, summary, notes, .. } = explanation;
    let whole = json!({"predicate": predicate, "summary": summary, "notes": notes, "clauses": Vec::from_iter(clauses)});
    format!("{whole}\n")
}
