//! A multithreaded, AND-parallel Prolog.
