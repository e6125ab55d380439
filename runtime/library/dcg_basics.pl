:- module(dcg_basics,
          [ alpha_to_lower//1, atom//1, blank//0, blanks//0, blanks_to_nl//0,
            digit//1, digits//1, eol//0, eos//0, float//1, integer//1,
            nonblank//1, nonblanks//1, number//1, prolog_var_name//1,
            remainder//1, string//1, string_without//2, white//0, whites//0,
            xdigit//1, xdigits//1, xinteger//1
          ]).

%! string(-Codes)//: Takes any codes, as few as possible first.
string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

%! string_without(+Stops, -Codes)//: Takes all codes up to one that is in Stops, a string or a list of codes.
string_without(Stops, Codes) -->
    { string(Stops) -> string_codes(Stops, StopCodes) ; StopCodes = Stops },
    codes_until(StopCodes, Codes).

codes_until(Stops, [Code|Codes]) -->
    [Code], { \+ memberchk(Code, Stops) }, !,
    codes_until(Stops, Codes).
codes_until(_, []) --> [].

%! remainder(-Rest)//: Takes all of the remaining input.
remainder(Rest, Rest, []).

%! eos//: Matches the end of the input.
eos([], []).

%! eol//: Takes a line ending, or matches the end of the input.
eol --> [0'\n], !.
eol --> [0'\r, 0'\n], !.
eol --> eos.

typed(Type, Code) --> [Code], { nonvar(Code), code_type(Code, Type) }.

all_typed(Type, [Code|Codes]) --> [Code], { code_type(Code, Type) }, !, all_typed(Type, Codes).
all_typed(_, []) --> [].

%! blank//: Takes one white-space character, which may be a newline.
blank --> typed(space, _).

%! blanks//: Takes all white space, including newlines.
blanks --> ( blank -> blanks ; [] ).

%! blanks_to_nl//: Takes white space up to and including a newline, or up to the end of the input.
blanks_to_nl --> ( [0'\n] -> [] ; blank -> blanks_to_nl ; eos ).

%! white//: Takes one space or tab.
white --> typed(white, _).

%! whites//: Takes all spaces and tabs.
whites --> ( white -> whites ; [] ).

%! nonblank(-Code)//: Takes one visible character.
nonblank(Code) --> [Code], { code_type(Code, graph) }.

%! nonblanks(-Codes)//: Takes all visible characters.
nonblanks(Codes) --> all_typed(graph, Codes).

%! alpha_to_lower(?Lower)//: Takes a letter, of which Lower is the lower-case code.
alpha_to_lower(Lower) -->
    [Code],
    {   nonvar(Code)
    ->  code_type(Code, alpha),
        Code =\= 0'_,
        char_code(Char, Code),
        downcase_atom(Char, LowerChar),
        char_code(LowerChar, Lower)
    ;   Code = Lower
    }.

%! digit(?Code)//: Takes one decimal digit.
digit(Code) --> [Code], { code_type(Code, digit) }.

%! digits(?Codes)//: Takes all decimal digits, possibly none.
digits(Codes) --> all_typed(digit, Codes).

%! integer(?Integer)//: Takes an integer with an optional sign, or emits one.
integer(Integer) --> { nonvar(Integer) }, !, { integer(Integer) }, emit('~d', Integer).
integer(Integer) -->
    signed_digits(Codes),
    { number_codes(Integer, Codes) }.

%! float(?Float)//: Takes a number that has a fraction or an exponent, or emits a float.
float(Float) --> { float(Float) }, !, emit('~w', Float).
float(Float) --> number(Number), { float(Number), Float = Number }.

%! number(?Number)//: Takes an integer or a float, or emits one.
number(Number) --> { nonvar(Number) }, !, emit('~w', Number).
number(Number) -->
    signed_digits(Whole),
    ( [0'.], some_digits(Digits) -> { Fraction = [0'.|Digits] } ; { Fraction = [] } ),
    (   ( [0'e] ; [0'E] ), signed_digits(Power)
    ->  { Fraction == [] -> Tail = [0'., 0'0, 0'e|Power] ; append(Fraction, [0'e|Power], Tail) }
    ;   { Tail = Fraction }
    ),
    { append(Whole, Tail, Codes), number_codes(Number, Codes) }.

signed_digits(Codes) -->
    (   [0'-] -> { Codes = [0'-|Digits] }
    ;   [0'+] -> { Codes = Digits }
    ;   { Codes = Digits }
    ),
    some_digits(Digits).

some_digits([Code|Codes]) --> digit(Code), !, digits(Codes).

%! xdigit(-Weight)//: Takes one hexadecimal digit.
xdigit(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.

%! xdigits(-Weights)//: Takes all hexadecimal digits, possibly none.
xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

%! xinteger(?Integer)//: Takes an unsigned hexadecimal integer, or emits one.
xinteger(Integer) --> { integer(Integer) }, !, emit('~16r', Integer).
xinteger(Integer) -->
    xdigit(First),
    xdigits(Weights),
    { foldl(add_hex_digit, Weights, First, Integer) }.

add_hex_digit(Weight, Before, After) :- After is Before * 16 + Weight.

%! atom(+Atom)//: Emits or matches the text of Atom.
atom(Atom) --> { nonvar(Atom) }, emit('~w', Atom).

%! prolog_var_name(-Name)//: Takes the name of a Prolog variable, as an atom.
prolog_var_name(Name) -->
    [First],
    { First == 0'_ -> true ; code_type(First, upper) },
    all_typed(csym, Rest),
    { atom_codes(Name, [First|Rest]) }.

emit(Format, Value, Codes, Rest) :-
    format(codes(Text), Format, [Value]),
    append(Text, Rest, Codes).
