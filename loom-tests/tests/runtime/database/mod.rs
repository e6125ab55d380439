//! The runtime's clause store and linker. Their models are in here to reach what is `pub(super)`.

#[path = "../../../../runtime/src/database/bucket.rs"]
mod bucket;
#[path = "../../../../runtime/src/database/clause.rs"]
#[expect(dead_code, reason = "only a machine uses the rest")]
mod clause;
#[path = "../../../../runtime/src/database/entry.rs"]
mod entry;
#[path = "../../../../runtime/src/database/index.rs"]
mod index;
#[path = "../../../../runtime/src/database/reclaim.rs"]
mod reclaim;
#[path = "../../../../runtime/src/database/store.rs"]
#[expect(dead_code, reason = "only a machine uses the rest")]
mod store;

mod chains;
mod facts;
mod indexes;
mod linking;
mod reclaiming;

use clause::Clause;
