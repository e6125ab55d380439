:- module(filesex, [directory_member/3, expand_file_name/2]).

%! directory_member(+Directory, -Path, +Options): Each entry, by the options `recursive`, `extensions`, `matches`, `exclude` and `hidden`.
directory_member(Directory, Path, Options) :-
    entry(Directory, Name),
    \+ ( option(hidden(false), Options), sub_atom(Name, 0, _, _, '.') ),
    \+ ( option(exclude(Pattern), Options), wildcard_match(Pattern, Name) ),
    directory_file_path(Directory, Name, Entry),
    (   \+ ( option(matches(Wanted), Options), \+ wildcard_match(Wanted, Name) ),
        \+ ( option(extensions(Extensions), Options), file_name_extension(_, Own, Name), \+ memberchk(Own, Extensions) ),
        Path = Entry
    ;   option(recursive(true), Options), exists_directory(Entry),
        directory_member(Entry, Path, Options)
    ).

entry(Directory, Name) :- directory_files(Directory, Names), member(Name, Names), Name \== '.', Name \== '..'.

%! expand_file_name(+Pattern, -Paths): The paths that match a pattern of wildcard_match/2, after a leading `~` or `$NAME` is replaced.
expand_file_name(Pattern, Paths) :-
    atomic_list_concat([Given|Rest], /, Pattern),
    (   ( Given == (~) -> Variable = 'HOME' ; atom_concat($, Variable, Given) ), getenv(Variable, First) -> true
    ;   First = Given
    ),
    Segments = [First|Rest],
    (   member(Segment, Segments), is_pattern(Segment)
    ->  findall(Path, expansion(Segments, '', Path), Found), sort(Found, Paths)
    ;   atomic_list_concat(Segments, /, Path), Paths = [Path]
    ).

is_pattern(Segment) :- member(Wildcard, [*, ?, '[', '{']), sub_atom(Segment, _, _, _, Wildcard), !.

% Prefix is empty or ends with a slash.
expansion([Segment|Segments], Prefix, Path) :-
    (   is_pattern(Segment)
    ->  atom_concat(Prefix, '.', Directory), exists_directory(Directory),
        entry(Directory, Name), wildcard_match(Segment, Name),
        ( sub_atom(Name, 0, _, _, '.') -> sub_atom(Segment, 0, _, _, '.') ; true )
    ;   Name = Segment
    ),
    (   Segments == [] -> atom_concat(Prefix, Name, Path), access_file(Path, exist)
    ;   atomic_list_concat([Prefix, Name, /], Longer), expansion(Segments, Longer, Path)
    ).
