//! `format/3` succeeds or raises an error, whatever its template and arguments. An input is a
//! line of letters that choose the arguments, then the template.
#![no_main]

use andiron_frontend::Term;
use andiron_runtime::{Goal, Limits, Options, Runtime, Step};
use std::sync::LazyLock;

const ARGUMENTS: &[&str] = &[
    "0",
    "1",
    "-1",
    "2",
    "36",
    "65",
    "1114112",
    "55296",
    "1152921504606846975",
    "-9223372036854775808",
    "99999999999999999999999999995",
    "0.0",
    "-0.5",
    "9.995",
    "1.0e308",
    "5.0e-324",
    "1.0Inf",
    "1.5NaN",
    "a",
    "''",
    "'é\\t😀\\n'",
    "\"text\"",
    "[]",
    "[104,105]",
    "[a|_]",
    "_",
    "f(X,- 1,X)",
    "1+2",
    "1/0",
    "'$VAR'(27)",
    "[quoted(true),max_depth(2)]",
    "write(x)",
    "fail",
];

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
    let mut options = Options::default();
    (options.threads, options.memory_limit) = (1, 1 << 20);
    Runtime::new(options)
});

libfuzzer_sys::fuzz_target!(|input: &str| {
    let Some((choices, template)) = input.split_once('\n') else { return };
    let arguments: Vec<_> =
        choices.bytes().map(|byte| ARGUMENTS[usize::from(byte) % ARGUMENTS.len()]).collect();
    let goal = format!(
        "catch(ignore(format(string(_), {}, [{}])), error(Formal, _), Formal \\= system_error(_))",
        Term::string(template),
        arguments.join(",")
    );
    let mut query = RUNTIME.run(Goal::Term(&RUNTIME.parse(&goal).unwrap()), &Limits::default()).unwrap();
    assert!(matches!(query.advance(), Step::Answer), "{goal}");
});
