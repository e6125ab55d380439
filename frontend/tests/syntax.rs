//! Reading and writing, as tables of text in and text out.

use andiron_frontend::{
    Number, OperatorError, Operators, Quotes, ReadOptions, Reader, Span, Specifier, Tree, WriteOptions,
    clause_end_in, parse_number, parse_term, split_clauses, translate_body, translate_rule, write_term,
};

fn show(tree: &Tree, operators: &Operators, options: WriteOptions) -> String {
    let mut text = String::new();
    write_term(&mut text, tree, tree.root(), operators, &options);
    text
}

fn parse(text: &str) -> Tree {
    parse_term(text, &Operators::standard(), &ReadOptions::default()).unwrap()
}

fn writeq(tree: &Tree) -> String {
    show(tree, &Operators::standard(), WriteOptions::writeq())
}

/// Each line is `input  ==>  output`, where a syntax error's output is `! name`.
fn check(read: &ReadOptions, write: WriteOptions, table: &str) {
    let mut operators = if read.iso { Operators::iso() } else { Operators::standard() };
    operators.add(200, Specifier::Yf, "squared").unwrap();
    let write = WriteOptions { iso: read.iso, ..write };
    for line in table.trim().lines() {
        let (input, expected) = line.split_once(" ==> ").unwrap();
        let output = match parse_term(input.trim(), &operators, read) {
            Ok(tree) => show(&tree, &operators, write),
            Err(error) => format!("! {}", error.kind.name()),
        };
        assert_eq!(output, expected.trim(), "for {}", input.trim());
    }
}

/// Every clause of a text, or the name of its error.
fn clauses(text: &str, options: &ReadOptions) -> Vec<String> {
    let mut reader = Reader::new(text);
    std::iter::from_fn(|| reader.read(&Operators::standard(), options).transpose())
        .map(|clause| clause.map_or_else(|error| error.kind.name().into(), |tree| writeq(&tree)))
        .collect()
}

#[test]
fn reads_everyday_syntax() {
    let table = r#"
        a :- b, c ; d            ==> :-(a,;(','(b,c),d))
        1 - 2 - 3 * 4 ^ 5 ^ 6    ==> -(-(1,2),*(3,^(4,^(5,6))))
        f(a :- b, c)             ==> f(:-(a,b),c)
        [a ; b, c | T]           ==> [;(a,b),c|T]
        {a | b}                  ==> {}('|'(a,b))
        a & b, c                 ==> ','(&(a,b),c)
        dynamic p/1, q/2         ==> dynamic(','(/(p,1),/(q,2)))
        dynamic/1                ==> /(dynamic,1)
        X = \+ a, b              ==> ','(=(X,\+(a)),b)
        ['+'-1, - = +, - - 1]    ==> [-(+,1),=(-,+),-(-(1))]
        [-1, - 1, -(1), 2-1]     ==> [-1,-(1),-(1),-(2,1)]
        [1_000_000, 16'fF, 0b11] ==> [1000000,255,3]
        [0'a, 0' , 0''', 0'\e]   ==> [97,32,39,27]
        [1e3, 1.0Inf, 1.5NaN]    ==> [1000.0,1.0Inf,1.5NaN]
        -9223372036854775808     ==> -9223372036854775808
        0x10000000000000000      ==> 18446744073709551616
        'a\sb\u00e9\x41\\101\'   ==> 'a béAA'
        f("a""b", `hi`)          ==> f("a\"b",[104,105])
        été(Ärger, 日本, →)      ==> été(Ärger,日本,→)
        f(a b)                   ==> ! operator_expected
        a = b = c                ==> ! operator_clash
        f(a, )                   ==> ! cannot_start_term
        [a | b, c]               ==> ! list_rest
        f(a]                     ==> ! unclosed_bracket
        a)                       ==> ! unopened_bracket
        a. b                     ==> ! end_of_clause_expected
        'C:\dir'                 ==> ! undefined_char_escape
        '\xD800\'                ==> ! illegal_character_code
        'open                    ==> ! end_of_file_in_quoted
        a /* open                ==> ! end_of_file_in_block_comment
        say(“hi”)                ==> ! typographic_quote
        1e999                    ==> ! float_overflow
    "#;
    check(&ReadOptions::default(), WriteOptions::canonical(), table);
}

#[test]
fn reads_and_writes_strict_syntax() {
    let table = r#"
        [- 7, '-'7, -(7), -(-7)] ==> [-7,-7,- (7),- -7]
        -(x ^ y)                 ==> - (x^y)
        (- x) squared            ==> (-x)squared
        - x squared              ==> - (x squared)
        g(+, [*], (/), {<})      ==> g(+,[*],/,{<})
        "ok"                     ==> [111,107]
        8'div'2                  ==> 8 div 2
        '\1\'                    ==> '\1\'
        '$VAR'('Name')           ==> '$VAR'('Name')
        + < 3                    ==> ! operator_as_operand
        x = +                    ==> ! operator_as_operand
        g(x ; y)                 ==> ! operator_clash
        x = \+ y                 ==> ! operator_clash
        2e5                      ==> ! operator_expected
        1_000                    ==> ! operator_expected
        '\s'                     ==> ! undefined_char_escape
        '\x41'                   ==> ! malformed_char_escape
    "#;
    check(&ReadOptions::iso(), WriteOptions::writeq(), table);
    let table = "[x, {y}] ==> '.'(x,'.'({}(y),[]))";
    check(&ReadOptions::iso(), WriteOptions::canonical(), table);
}

#[test]
fn writes_as_swi_prolog_does() {
    let table = r#"
        a :- b, c -> d           ==> a:-b,c->d
        [a - -1, -(1), - a, +(1)] ==> [a- -1,- 1,-a,+1]
        [1 - (2 - 3), (1 + 2) * 3] ==> [1-(2-3),(1+2)*3]
        f(:-, (a, b), (a :- b))  ==> f(:-,(a,b),(a:-b))
        [-(-), - = +, \+ (a, b)] ==> [- (-),(-)=(+),\+ (a,b)]
        [a mod -1, f(x) is [a]]  ==> [a mod -1,f(x)is[a]]
        {a, b}                   ==> {a,b}
        f(_, _0, __0, _)         ==> f(___0,_0,__0,_3)
        '$VAR'(1) + '$VAR'(27)   ==> B+B1
        ['', 'A', 'it''s', '\e'] ==> ['','A','it\'s','\x1B\']
        [1e14, 1e15, 1e-4, 15e-8] ==> [100000000000000.0,1.0e+15,0.0001,1.5e-7]
    "#;
    let read = ReadOptions::default();
    check(&read, WriteOptions::writeq(), table);
    check(&read, WriteOptions::write(), r#"f('A b', "c") ==> f(A b,c)"#);
    let options = WriteOptions { space_arguments: true, priority: 999, ..WriteOptions::writeq() };
    check(&read, options, "f(a,[b,c]),d ==> (f(a, [b, c]), d)");
    let table = "
        [1,2,3,4]                ==> [1,2|...]
        f(g(h(i(j))))            ==> f(g(h(...)))
    ";
    check(&read, WriteOptions { max_depth: 3, ..WriteOptions::write() }, table);
}

#[test]
fn reading_goes_on_after_errors() {
    let text = "#!/usr/bin/env andiron\r\na.\r\nb c 'x. y'.\r\nd('\\q. ').\r\ne(.\r\nf(\u{a0}1).% end";
    let expected = ["a", "operator_expected", "undefined_char_escape", "end_of_clause", "f(1)"];
    assert_eq!(clauses(text, &ReadOptions::default()), expected);
    assert_eq!(clauses("a. b", &ReadOptions::default()), ["a", "end_of_file"]);
}

#[test]
fn conversion_spares_quoted_text() {
    let options = ReadOptions {
        char_conversion: [('é', 'e'), ('^', ',')].into(),
        double_quotes: Quotes::Chars,
        ..ReadOptions::default()
    };
    let text = format!("f(é^'é'^\"é\"^0'é).{}é.", " ".repeat(1000));
    assert_eq!(clauses(&text, &options), ["f(e,é,[é],233)", "e"]);
}

#[test]
fn variables_are_named_and_counted() {
    let tree = parse(" f(X, _, Y, _Z, X, _). ");
    let named: Vec<_> = tree.variables().map(|v| (v.name, v.index, v.occurrences)).collect();
    assert_eq!(named, [("X", 0, 2), ("Y", 2, 1), ("_Z", 3, 1)]);
    assert_eq!(tree.variable_count(), 5);
    let singletons: Vec<_> = tree.singletons().map(|v| v.span).collect();
    assert_eq!(singletons, [Span::new(9, 10)]);
    assert_eq!(tree.span(), Span::new(1, 22));
}

#[test]
fn numbers_fill_their_text() {
    assert_eq!(parse_number(" -0x1f", true), Ok(Number::Integer(-31)));
    assert_eq!(parse_number("+2.5", false), Ok(Number::Float(2.5)));
    for text in ["", "-", "1 ", "1.", "1a", "- 1", "0'", "x"] {
        assert!(parse_number(text, false).is_err(), "for {text:?}");
    }
}

#[test]
fn clause_ends_are_found_without_parsing() {
    let texts = ["a.", "X =.. Y.", "f('. ', \". \").", "0'. = 0''' .", "a /* . */ % .\n.", "16'f."];
    for text in texts {
        assert_eq!(clause_end_in(&format!("{text} b. "), false), Some(text.len()), "for {text}");
    }
    for text in ["", "a", "a.", "'a. ", "/* a. ", "a +. "] {
        assert_eq!(clause_end_in(text, false), None, "for {text}");
    }
    let text = "a. b. c. d";
    let runs: Vec<_> = split_clauses(text, 4, false).map(|run| &text[run.start..run.end]).collect();
    assert_eq!(runs, ["a. b.", " c. d"]);
}

#[test]
fn operator_changes_follow_the_permission_rules() {
    let mut operators = Operators::iso();
    for (priority, specifier, name, error) in [
        (1201, Specifier::Fy, "a", OperatorError::Priority),
        (0, Specifier::Xfy, ",", OperatorError::Modify),
        (200, Specifier::Xfy, "[]", OperatorError::Create),
        (1000, Specifier::Xfy, "|", OperatorError::Create),
        (200, Specifier::Xf, "+", OperatorError::Create),
    ] {
        assert_eq!(operators.add(priority, specifier, name), Err(error));
    }
    operators.add(0, Specifier::Xfx, "+").unwrap();
    assert_eq!(operators.iter().filter(|(name, _)| *name == "+").count(), 1);
}

#[test]
fn grammar_rules_are_translated() {
    for (rule, expected) in [
        ("a --> []", "a(_0,_1):-_0=_1"),
        ("a(X) --> [X], b", "a(X,_1,_2):-_1=[X|_3],b(_3,_2)"),
        ("a --> \"hi\", !", "a(_0,_1):-_0=[104,105|_2],!,_2=_1"),
        ("a --> {g} | \\+ b", "a(_0,_1):-g,_0=_1;\\+b(_0,_2),_0=_1"),
        ("a --> b -> call(c, 1)", "a(_0,_1):-b(_0,_2)->call(c,1,_2,_1)"),
        ("a, [x] --> B", "a(_1,_2):-phrase(B,_1,_3),_2=[x|_3]"),
        ("m:a --> n:b", "m:a(_0,_1):-n:b(_0,_1)"),
        ("X --> a", "Unbound"),
        ("a --> [b|_]", "Unbound"),
        ("a --> b, 1", "NotCallable"),
        ("a, b --> c", "NotAList"),
        ("[a] --> b", "ReservedHead"),
        ("a :- b", "NotARule"),
    ] {
        match translate_rule(&parse(rule)) {
            Ok(clause) => assert_eq!(writeq(&clause), expected),
            Err(error) => assert_eq!(format!("{error:?}").split('(').next(), Some(expected)),
        }
    }
    let goal = translate_body(&parse("b(X)")).unwrap();
    assert_eq!((writeq(&goal).as_str(), goal.len()), ("b(X,_1,_2)", 4));
}

#[test]
fn depth_costs_no_native_stack() {
    const DEPTH: usize = 200_000;
    for (open, close) in [("f(", ")"), ("[", "]"), ("a,", ""), ("", "+a"), ("{", "}")] {
        let text = format!("{}a{}", open.repeat(DEPTH), close.repeat(DEPTH));
        assert!(writeq(&parse(&text)) == text, "for {open}a{close}");
    }
    let rule = parse(&format!("a --> {}a", "a,".repeat(DEPTH)));
    assert_eq!(translate_rule(&rule).unwrap().variable_count(), DEPTH + 2);
}
