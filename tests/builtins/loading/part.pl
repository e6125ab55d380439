step(included).
:- prolog_load_context(file, File), prolog_load_context(source, Source),
   maplist(file_base_name, [File, Source], Names), print(Names), nl.
