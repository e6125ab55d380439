//! What an engine will do with a predicate's clauses: see [`Engine::explain`].

use crate::Engine;

pub use andiron_runtime::explain::{ClauseGraph, Edge, ExplainError, Explanation, Finding, Goal, Verdict};

impl Engine {
    /// Each rule's dependency graph, which of its goals can run together, and what prevents the
    /// rest. The predicate is given as `Name/Arity`, `Name//Arity` or `Module:Name/Arity`.
    ///
    /// ```
    /// use andiron::explain::Verdict;
    ///
    /// let engine = andiron::Engine::new();
    /// engine.consult_text("sizes", "both(Xs, Ys, A, B) :- sum_list(Xs, A), sum_list(Ys, B).")?;
    /// let finding = &engine.explain("both/4")?.clauses[0].findings[0];
    /// assert_eq!(finding.verdict, Verdict::Parallel);
    /// assert_eq!(finding.text, "Goal 2 can run beside goal 1.");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the text is no predicate indicator, or names a built-in or nothing at all.
    pub fn explain(&self, predicate: &str) -> Result<Explanation, ExplainError> {
        self.runtime.explain(predicate)
    }
}
