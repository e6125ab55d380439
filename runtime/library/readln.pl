:- module(readln, [readln/1]).

%! readln(-Words): The next line as a list of words, numbers and single marks.
readln(Words) :-
    read_line_to_codes(current_input, Line),
    ( Line == end_of_file -> Words = [] ; phrase(words(Found), Line), Words = Found ).

words(Words) --> blanks, ( word(Word) -> { Words = [Word|Rest] }, words(Rest) ; { Words = [] } ).

word(Number) --> digits([Digit|Digits]), !,
    ( `.`, digits([First|More]) -> { append(Digits, [0'., First|More], Rest) } ; { Rest = Digits } ),
    { number_codes(Number, [Digit|Rest]) }.
word(Word) --> [Code], ( { code_type(Code, csym) } -> letters(Codes) ; { Codes = [] } ), { atom_codes(Word, [Code|Codes]) }.

letters([Code|Codes]) --> [Code], { code_type(Code, csym) }, !, letters(Codes).
letters([]) --> [].
