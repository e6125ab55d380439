//! The frame protocol and work-stealing pool of andiron.
