//! Lists the Prolog libraries, so that adding one takes only its file.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=library");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("library");
    let mut table = String::from("&[\n");
    for (folder, is_system) in [(root.join("system"), true), (root, false)] {
        let mut paths =
            fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
        paths.sort();
        for path in paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "pl")) {
            let name = path.file_stem().unwrap_or_default();
            writeln!(table, "    ({name:?}, {is_system}, include_str!({path:?})),")?;
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("libraries.rs"), table + "]\n")?)
}
