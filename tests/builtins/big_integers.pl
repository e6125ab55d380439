% Operands with long runs of equal bits or digits, at sizes where the library changes its methods.

main :-
    forall(clause(law(Name, _, _), _),
           forall(law(Name, Case, Goal), ( catch(Goal, _, fail) -> true ; writeq(broken(Name, Case)), nl ))),
    forall(clause(law(Name, _, _), _), ( aggregate_all(count, law(Name, _, _), Count), writeln(Name-Count) )).

:- dynamic law/3.

law(divisor, Base-A-B, ( gcd(Base**A - 1, Base**B - 1) =:= Common, gcd(Base**A - 1, Base**A - Base**B) =:= Common )) :-
    member(Base, [2, 3, 10]),
    member(A-B, [128-64, 640-192, 3000-1500, 3000-2999, 6400-4096, 21000-14000]),
    Common is Base**gcd(A, B) - 1.
law(multiple, A, lcm(10**(2 * A) - 1, 10**(2 * A) - 10**A) =:= (10**(2 * A) - 1) * 10**A) :-
    member(A, [20, 1500]).
law(quotient, Bits, ( 2**(2 * Bits) // 2**Bits =:= 2**Bits, -(2**(2 * Bits)) mod 2**Bits =:= 0 )) :-
    member(Bits, [64, 2048, 100000, 1000000]).
law(remainder, Bits-Off, ( Whole // Part =:= Part, Whole rem Part =:= Part - 1, -Whole div Part =:= -Part - 1 )) :-
    member(Bits, [64, 128, 2112, 40000, 300000]),
    member(Off, [-1, 1]),
    Part is 2**Bits + Off,
    Whole is Part * Part + Part - 1.
law(square, Bits, (2**Bits - 1) * (2**Bits - 1) =:= 2**(2 * Bits) - 2**(Bits + 1) + 1) :-
    member(Bits, [64, 1600, 12800, 300000]).
law(modular_power, Bits, powm(2, 3 * Bits + 5, 2**Bits - 1) =:= 32) :-
    member(Bits, [64, 128, 4096]).
law(digits, Count, ( Nines is 10**Count - 1, atom_codes(Nines, Codes), length(Codes, Count), sort(Codes, `9`), number_codes(Nines, Codes) )) :-
    member(Count, [19, 39, 400, 20000]).
% A float has 53 bits. Extra is counted in eighths of the last, and ties go to the even neighbour.
law(rounding, Bits-Extra-Sign, integer(float(Sign * (2**Bits + Extra * Eighth))) =:= Sign * (2**Bits + Units * 8 * Eighth)) :-
    member(Bits, [63, 64, 100, 127, 128, 191, 200, 1023]),
    member(Extra-Units, [3-0, 4-0, 5-1, 6-1, 12-2]),
    member(Sign, [1, -1]),
    Eighth is 2**(Bits - 55).
law(last_bit, Bits, integer(float(2**Bits + 2**(Bits - 53) + 1)) =:= 2**Bits + 2**(Bits - 52)) :-
    member(Bits, [64, 127, 128, 200, 1023]).
law(largest_float, edge, ( float(Tie - 1) =:= 1.7976931348623157e308, catch(( _ is float(Tie), fail ), error(evaluation_error(float_overflow), _), true) )) :-
    Tie is 2**1024 - 2**970.
