//! The report and the SVG in Chromium, found in the variable `CHROMIUM` or on the `PATH`.

use super::*;
use std::os::unix::fs::MetadataExt;

fn chromium() -> Option<PathBuf> {
    let on_path = || {
        let folders = Vec::from_iter(std::env::split_paths(&std::env::var_os("PATH")?));
        let names = ["chromium", "chromium-browser", "google-chrome"];
        folders.iter().flat_map(|folder| names.map(|name| folder.join(name))).find(|path| path.is_file())
    };
    std::env::var_os("CHROMIUM").map(PathBuf::from).or_else(on_path)
}

/// What `measure.html` finds in a report and a drawing.
fn measure(browser: &Path, folder: &Path, report: &str, drawing: &str) -> Value {
    let inputs =
        serde_json::json!({"report": report, "drawing": drawing}).to_string().replace('<', "\\u003c");
    fs::write(folder.join("measure.html"), include_str!("measure.html").replace("INPUTS", &inputs)).unwrap();
    let mut command = Command::new(browser);
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    command.arg("--host-resolver-rules=MAP * ~NOTFOUND");
    command.arg(format!("--user-data-dir={}", folder.join("profile").display()));
    // Chromium refuses to start its sandbox as root.
    command.args((folder.metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    let run = support::run(command.arg(folder.join("measure.html")));
    let found = run.output.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    serde_json::from_str(found.unwrap_or_else(|| panic!("no measurements: {}", run.errors)).0).unwrap()
}

#[test]
fn the_report_lays_out_and_hostile_text_stays_text() {
    let Some(browser) = chromium() else {
        return eprintln!("skipped: no chromium on the PATH, and CHROMIUM is not set");
    };
    let folder = scratch("browser");
    let indicator = format!("{}/2", write_hostile_program(&folder));
    let goal = "main, !, pipeline(9, _), _ = '</code><img src=x>'";
    let arguments =
        [HOSTILE_FILE, EXPLAINED, "--eager", "--no-jit", "-j2", "-g", goal, "--report", "report.html"];
    assert_eq!(andiron(&folder, &[&arguments[..], &["--trace", "trace.json"]].concat()).status, Some(0));
    assert!(events(&folder).iter().any(|event| event["args"]["predicate"] == indicator));
    let drawing = andiron(&folder, &[HOSTILE_FILE, "--explain", &indicator, "--format", "svg"]).output;
    let found = measure(&browser, &folder, &read(&folder, "report.html"), &drawing);

    for page in [&found["wide"], &found["narrow"]] {
        assert_eq!(page["faults"], serde_json::json!([]));
        assert_eq!(page["heading"], format!("{}, explained.pl", HOSTILE_FILE.replace('\u{1b}', "\u{fffd}")));
        assert!(page["lanes"].as_u64() >= Some(1) && page["goals"].as_u64() >= Some(6), "{page}");
        for names in ["clauses", "graphs"] {
            assert!(page[names].as_array().unwrap().contains(&indicator.as_str().into()), "{page}");
        }
    }
    assert_eq!(found["drawing"]["faults"], serde_json::json!([]));
    assert_eq!(found["drawing"]["title"], format!("{indicator}: 2 rules"));
}
