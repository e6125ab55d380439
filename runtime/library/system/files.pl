:- module('$files', [absolute_file_name/3, tmp_file_stream/3]).

%! absolute_file_name(+Spec, -Path, +Options): Finds a file, by `extensions`, `file_type`, `access`, `relative_to`, `file_errors` and `solutions`.
absolute_file_name(Spec, Path, Options) :-
    must_be(list, Options),
    (   option(solutions(all), Options)
    ->  findall(Each, candidate(Spec, Each, Options), All),
        list_to_set(All, Found)
    ;   findall(First, once(candidate(Spec, First, Options)), Found)
    ),
    (   Found == [], option(file_errors(error), Options, error)
    ->  throw(error(existence_error(source_sink, Spec), _))
    ;   member(Path, Found)
    ).

candidate(Spec, Path, Options) :-
    expanded(Spec, Name),
    base_directory(Options, Directory),
    directory_file_path(Directory, Name, Joined),
    extension(Options, Extension),
    file_name_extension(Joined, Extension, Extended),
    absolute_file_name(Extended, Path),
    is_suitable(Path, Options).

% Alias(Name) is looked for in each directory that file_search_path/2 gives for Alias.
expanded(Spec, Name) :-
    (   compound(Spec), Spec =.. [Alias, Inner]
    ->  current_predicate(user:file_search_path/2),
        user:file_search_path(Alias, Place),
        expanded(Place, Directory),
        directory_file_path(Directory, Inner, Name)
    ;   Name = Spec
    ).

base_directory(Options, Directory) :-
    (   option(relative_to(Place), Options)
    ->  ( exists_file(Place) -> file_directory_name(Place, Directory) ; Directory = Place )
    ;   prolog_load_context(directory, Loading)
    ->  ( Directory = Loading ; Directory = '.' )
    ;   Directory = '.'
    ).

extension(Options, Extension) :-
    (   option(extensions(Extensions), Options)
    ->  must_be(list, Extensions), member(Extension, Extensions)
    ;   option(file_type(Type), Options), memberchk(Type, [prolog, source])
    ->  member(Extension, [pl, prolog, ''])
    ;   Extension = ''
    ).

is_suitable(Path, Options) :-
    option(access(Access), Options, none),
    (   option(file_type(directory), Options) -> exists_directory(Path)
    ;   Access == none -> true
    ;   \+ exists_directory(Path)
    ),
    (   is_list(Access)
    ->  forall(member(Mode, Access), access_file(Path, Mode))
    ;   access_file(Path, Access)
    ).

%! tmp_file_stream(+Encoding, -File, -Stream): Stream writes a new temporary file, in an encoding or as `binary`.
tmp_file_stream(Encoding, File, Stream) :-
    tmp_file(stream, File),
    ( Encoding == binary -> Option = type(binary) ; Option = encoding(Encoding) ),
    open(File, write, Stream, [Option]).
