//! Lists and numbers in English.

/// `1 rule`, `2 rules`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`. A long list ends in how many more there are.
pub fn listed(items: &[String]) -> String {
    const LONGEST: usize = 6;
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] if items.len() <= LONGEST => format!("{} and {last}", most.join(", ")),
        _ => format!("{} and {} more", items[..LONGEST - 1].join(", "), items.len() + 1 - LONGEST),
    }
}

/// Goals by their indices in ascending order: `goal 1`, `goals 2, 4 to 7 and 9`.
pub fn goals(indices: &[usize]) -> String {
    let runs = indices.chunk_by(|earlier, later| earlier + 1 == *later).flat_map(|run| match run {
        [first, _, .., last] => vec![format!("{} to {}", first + 1, last + 1)],
        _ => run.iter().map(|index| (index + 1).to_string()).collect(),
    });
    format!("{} {}", if indices.len() == 1 { "goal" } else { "goals" }, listed(&runs.collect::<Vec<_>>()))
}

/// With a capital and a full stop. The text must not start with a name of the program's.
pub fn sentence(mut text: String) -> String {
    text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    text + "."
}
