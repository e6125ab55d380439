:- include('support/answers.pl').

case(atom_length(héllo, _)).
case(atom_length(123, _)).
case(atom_length(f(x), _)).
case(atom_length(a, b)).
case(string_length("日本語", _)).
case(atom_codes(abc, _)).
case(atom_codes(_, [0'1, 0'2])).
case(atom_chars(_, [a|_])).
case(atom_chars(_, [a, f(b)])).
case(atom_chars(12, _)).
case(atom_chars(abc, [a, _, _])).
case(atom_chars(_, "ab")).
case(char_code(é, _)).
case(char_code(_, 0'a)).
case(char_code(_, -1)).
case(number_codes(_, " 12")).
case(number_codes(_, "0x1A")).
case(number_codes(_, "1 ")).
case(number_chars(_, ['-', '1', '.', '5'])).
case(number_chars(12, _)).
case(atom_number('1.5e3', _)).
case(atom_number('12abc', _)).
case(atom_number(' 1', _)).
case(atom_number(_, 12)).
case(number_string(_, " 42")).
case(number_string(_, "x")).
case(name(_, "12")).
case(name(_, "a1")).
case(name(12, _)).
case(atom_string(12, _)).
case(atom_string(_, "12")).
case(string_to_atom([0'a], _)).
case(string_chars(_, [a, b])).
case(string_codes(ab, _)).
case(text_to_string([a, b], _)).
case(string_code(2, "aéc", _)).
case(string_code(4, abc, _)).
case(atom_concat(a, 1, _)).
case(atom_concat(_, c, abc)).
case(atom_concat(a, _, abc)).
case(atom_concat(_, _, aé)).
case(atom_concat(X, X, abab)).
case(atom_concat(_, a, _)).
case(string_concat(a, "b", _)).
case(string_concat(_, _, "ab")).
case(string_concat(a, b, ab)).
case(atomic_list_concat([a, 1, "b", 2.5], _)).
case(atomic_list_concat([a, b], ', ', _)).
case(atomic_list_concat(_, ', ', 'a, b, , c')).
case(atomic_list_concat([a, _], -, 'a-b')).
case(atomic_list_concat(_, '', abc)).
case(atomic_list_concat([a, _], _)).
case(atomic_list_concat([f(x)], _)).
case(sub_atom(aéc, _, _, _, _)).
case(sub_atom(aécé, 1, _, _, _)).
case(sub_atom(aécé, _, 2, _, _)).
case(sub_atom(aécé, _, _, 1, _)).
case(sub_atom(aécé, 1, _, 1, _)).
case(sub_atom(aécé, _, 2, 0, _)).
case(sub_atom(aécé, 1, 2, 0, _)).
case(sub_atom(aécé, _, _, _, é)).
case(sub_atom(aaa, _, _, _, aa)).
case(sub_atom(ab, _, _, _, '')).
case(sub_atom(abc, _, _, 0, bc)).
case(sub_atom(abc, 0, _, _, bc)).
case(sub_atom(abc, _, 1, _, bc)).
case(sub_atom(abc, 4, _, _, _)).
case(sub_atom(abcd, X, X, _, _)).
case(sub_atom(_, _, _, _, a)).
case(sub_string("héllo", 1, 3, _, _)).
case(sub_string(123, _, 1, 0, _)).
case(sub_atom_icasechk('aBc', _, b)).
case(split_string("/a//b/", "/", "", _)).
case(split_string("/a//b/", "/", "/", _)).
case(split_string(" a , b ;c", ",;", " ", _)).
case(split_string("  a b  ", "", " ", _)).
case(split_string("", ",", "", _)).
case(upcase_atom('héllo wß', _)).
case(downcase_atom('ÉA', _)).
case(string_upper(ab, _)).
case(string_lower("AB", _)).
case(normalize_space(atom(_), "  a \n b ")).
case(normalize_space(string(_), ' a  b')).
case(normalize_space(codes(_), " a ")).
case(char_type(é, alpha)).
case(char_type('1', alpha)).
case(char_type('_', csym)).
case(char_type(',', punct)).
case(char_type('A', upper(_))).
case(char_type(_, upper(a))).
case(char_type(a, upper(_))).
case(char_type(a, lower(_))).
case(char_type(a, to_lower(_))).
case(char_type(_, to_lower('A'))).
case(char_type(_, to_upper(a))).
case(char_type(_, digit(_))).
case(char_type(f, xdigit(_))).
case(char_type(_, white)).
case(char_type(a, colour)).
case(code_type(0'7, digit(_))).
case(code_type(0'A, upper(_))).
case(code_type(-1, end_of_file)).
case(code_type(-1, alpha)).
case(split_string("a,/b", ",/", "/", _)).
