//! Keeps `docs/predicates.md` in step with the declarations.

use std::fs;
use std::path::Path;

#[test]
fn the_predicate_reference_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/predicates.md");
    let generated = andiron_runtime::predicate_reference();
    if std::env::var_os("UPDATE_EXPECTED").is_some() {
        fs::write(&path, &generated).unwrap();
    }
    assert!(
        fs::read_to_string(&path).is_ok_and(|page| page == generated),
        "docs/predicates.md is stale. Regenerate it with `UPDATE_EXPECTED=1 cargo test --test reference`."
    );
}
