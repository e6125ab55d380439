//! Prolog text to terms and back, for andiron.
