% A project in two modules, driven from user.

:- use_module(inventory/stock).
:- use_module('inventory/ledger.pl').

:- multifile ledger:watcher/1.

ledger:watcher(out(N of Item, _)) :-
    N >= 50,
    announce(Item).

announce(Item) :- format("large order of ~w~n", [Item]).

% Both modules have a private describe/1 too.
describe(user).

delivery(100 of bolts, acme).
delivery(40 of nuts, acme).
delivery(25 of bolts, globex).

order(60 of bolts, ann).
order(45 of nuts, bob).
order(5 of nuts, cy).
order(1 of rivets, di).

try_ship(What, Who) :-
    catch(ship(What, Who),
          short(Item, Have),
          format("cannot ship ~w: only ~d ~w left~n", [What, Have, Item])).

print_level(Item, N) :- format("~w~t~10|~t~d~5+~n", [Item, N]).

main :-
    forall(delivery(What, From), receive(What, From)),
    forall(order(What, Who), try_ship(What, Who)),
    each_item(print_level),
    history(Events),
    forall(member(E, Events), (writeq(E), nl)),
    findall(D, (member(M, [user, stock, ledger]), M:describe(D)), Ds),
    writeln(Ds),
    catch(call(adjust, bolts, 1), error(Error, _), (print(Error), nl)),
    stock:adjust(bolts, 1),
    level(bolts, Bolts),
    writeln(Bolts),
    predicate_property(ship(_, _), imported_from(Home)),
    writeln(Home).
