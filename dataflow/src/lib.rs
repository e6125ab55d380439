//! Dependency graphs and effect analysis of clause bodies, for andiron.
