//! The machine, compiler, database and built-ins of andiron.
