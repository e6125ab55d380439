//! A machine's memory: where it comes from, how it is handed out, and how it is collected.

mod access;
mod atoms;
mod bitmap;
mod collector;
mod container;
mod marker;
mod pages;
mod policy;
mod region;
mod space;
mod stores;
mod verify;

pub use atoms::AtomSweeps;
pub use collector::for_each_entry;
pub use container::container_memory_limit;
pub use policy::Generations;
pub use region::Memory;
pub use space::AddressSpace;
pub use stores::Charge;
