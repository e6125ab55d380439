:- module(pure_input, [phrase_from_file/2, phrase_from_file/3, phrase_from_stream/2, stream_to_lazy_list/2]).

% The text is read at once: a lazy list would put an effect under every grammar rule.

:- meta_predicate phrase_from_file(//, +), phrase_from_file(//, +, +), phrase_from_stream(//, +).

%! phrase_from_file(:Body, +File): The grammar body describes the codes of File.
phrase_from_file(Body, File) :- phrase_from_file(Body, File, []).

%! phrase_from_file(:Body, +File, +Options): As phrase_from_file/2, with the options of open/4.
phrase_from_file(Body, File, Options) :- read_file_to_codes(File, Codes, Options), phrase(Body, Codes).

%! phrase_from_stream(:Body, +Stream): The grammar body describes the rest of Stream, which is read first.
phrase_from_stream(Body, Stream) :- read_stream_to_codes(Stream, Codes), phrase(Body, Codes).

%! stream_to_lazy_list(+Stream, -Codes): Codes is the rest of Stream, which is read at once.
stream_to_lazy_list(Stream, Codes) :- read_stream_to_codes(Stream, Codes).
