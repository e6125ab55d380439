//! Model checks of andiron's scheduler.
