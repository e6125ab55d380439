//! An explanation, as data for a program to lay out.

/// How the rules of one predicate can use several threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// Such as `append/3`, with its module if the name alone would mean another predicate.
    pub predicate: String,
    /// Such as `2 rules and 1 fact`.
    pub summary: String,
    /// Sentences that hold for all the clauses.
    pub notes: Vec<String>,
    /// The rules. Facts are left out.
    pub clauses: Vec<ClauseGraph>,
}

/// One rule's goals, and how they depend on each other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClauseGraph {
    /// Its position among all the predicate's clauses, from 1.
    pub number: usize,
    /// The file and the line that it starts on, if it was read from a file.
    pub place: Option<(String, u32)>,
    /// The head, as Prolog text.
    pub head: String,
    /// In the order of the source. Findings number them from 1.
    pub goals: Vec<Goal>,
    /// Each leads from the head or an earlier goal to a later one.
    pub edges: Vec<Edge>,
    /// What can run together, and what prevents the rest.
    pub findings: Vec<Finding>,
}

/// A goal of a rule's body, or the start of a control construct.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// As Prolog text, shortened if it is long.
    pub text: String,
    /// Absent unless its clause's source could be read again.
    pub line: Option<u32>,
    /// How many control constructs it is inside.
    pub depth: usize,
    /// A word such as `else`, on the first goal of a branch.
    pub branch: Option<&'static str>,
    /// Absent for a goal too quick to be worth a thread.
    pub verdict: Option<Verdict>,
}

/// Why a goal comes after another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edge {
    /// An index into [`ClauseGraph::goals`], or `None` for the head.
    pub from: Option<usize>,
    /// An index into [`ClauseGraph::goals`].
    pub to: usize,
    /// The variables that it carries. There are none if it stands for mere order, as at a cut.
    pub variables: Vec<String>,
    /// `Waits`, `Stream` or `Guess` if it carries variables, and otherwise `Sequential`.
    pub verdict: Verdict,
}

/// One fact about a rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind.
    pub verdict: Verdict,
    /// In English.
    pub text: String,
}

/// The ways in which goals overlap, and the reasons why they do not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Goals that can run at the same time.
    Parallel,
    /// A recursion whose turns are shared among workers.
    Loop,
    /// A consumer that can run while its producer does.
    Stream,
    /// A goal started early, on the guess that a variable will stay unbound.
    Guess,
    /// A goal that has to wait for an earlier one.
    Waits,
    /// Something that backtracking does not undo, and that keeps its order.
    Effect,
    /// Code that runs in order, with nothing to run beside it.
    Sequential,
}

impl Verdict {
    /// One word in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Parallel => "parallel",
            Verdict::Loop => "loop",
            Verdict::Stream => "stream",
            Verdict::Guess => "guess",
            Verdict::Waits => "waits",
            Verdict::Effect => "effect",
            Verdict::Sequential => "sequential",
        }
    }
}
