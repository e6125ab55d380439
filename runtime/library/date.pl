:- module(date, [date/1, date_time_value/3, day_of_the_week/2, day_of_the_year/2, parse_time/2, parse_time/3]).

%! date(-Today): Today is date(Year, Month, Day), in local time.
date(Today) :- get_time(Now), stamp_date_time(Now, Full, local), date_time_value(date, Full, Today).

%! date_time_value(?Key, +DateTime, ?Value): A field of a date/9 term, such as `year`, `date` or `time`.
date_time_value(Key, date(Year, Month, Day, Hour, Minute, Second, Offset, Zone, Saving), Value) :-
    Fields = [ year-Year, month-Month, day-Day, hour-Hour, minute-Minute, second-Second, utc_offset-Offset,
               time_zone-Zone, daylight_saving-Saving, date-date(Year, Month, Day), time-time(Hour, Minute, Second) ],
    ( var(Key) -> member(Key-Value, Fields) ; memberchk(Key-Value, Fields) ),
    Value \== (-).

%! day_of_the_week(+Date, -Weekday): Weekday of date(Year, Month, Day) is from 1 for Monday to 7.
day_of_the_week(Date, Weekday) :- day_number(Date, Days), Weekday is (Days + 3) mod 7 + 1.

%! day_of_the_year(+Date, -Number): Number is 1 for the first of January.
day_of_the_year(date(Year, Month, Day), Number) :-
    day_number(date(Year, Month, Day), Days),
    day_number(date(Year, 1, 1), First),
    Number is Days - First + 1.

day_number(date(Year, Month, Day), Days) :-
    date_time_stamp(date(Year, Month, Day, 0, 0, 0, 0, -, -), Stamp),
    Days is round(Stamp / 86400).

%! parse_time(+Text, -Stamp): The time stamp of a date in ISO 8601's calendar form or in RFC 1123's.
parse_time(Text, Stamp) :- parse_time(Text, _, Stamp).

%! parse_time(+Text, ?Format, -Stamp): As parse_time/2, where Format is `iso_8601` or `rfc_1123`.
parse_time(Text, Format, Stamp) :-
    atom_codes(Text, Codes),
    once(phrase(moment(Format, Date), Codes)),
    date_time_stamp(Date, Stamp).

moment(iso_8601, date(Year, Month, Day, Hour, Minute, Second, Offset, -, -)) -->
    fixed(4, Year), maybe(`-`), fixed(2, Month),
    ( maybe(`-`), fixed(2, Day) ; { Day = 1 } ),
    (   ( `T` ; ` ` ), clock(Hour, Minute, Second), zone(Offset)
    ;   { Hour = 0, Minute = 0, Second = 0, Offset = 0 }
    ).
moment(rfc_1123, date(Year, Month, Day, Hour, Minute, Second, Offset, -, -)) -->
    [_, _, _], `, `, ( fixed(2, Day) ; fixed(1, Day) ), ` `, [A, B, C], ` `, fixed(4, Year), ` `,
    { atom_codes(Name, [A, B, C]), sub_atom('JanFebMarAprMayJunJulAugSepOctNovDec', Start, 3, _, Name),
      divmod(Start, 3, Index, 0), Month is Index + 1
    },
    clock(Hour, Minute, Second), ` `, zone(Offset).

clock(Hour, Minute, Second) -->
    fixed(2, Hour), maybe(`:`), fixed(2, Minute),
    (   maybe(`:`), fixed(2, Whole)
    ->  (   ( `.` ; `,` ), digits([Digit|Digits])
        ->  { number_codes(Fraction, [0'0, 0'., Digit|Digits]), Second is Whole + Fraction }
        ;   { Second = Whole }
        )
    ;   { Second = 0 }
    ).

% Seconds west of Greenwich, or unbound for local time.
zone(0) --> `Z` ; `GMT` ; `UTC`.
zone(Offset) -->
    ( `+`, { Sign = -1 } ; `-`, { Sign = 1 } ),
    fixed(2, Hours),
    ( maybe(`:`), fixed(2, Minutes) ; { Minutes = 0 } ),
    { Offset is Sign * 60 * (60 * Hours + Minutes) }.
zone(_) --> [].

maybe(Codes) --> Codes ; [].

fixed(Width, Number) --> { length(Codes, Width) }, foldl(digit, Codes), { number_codes(Number, Codes) }.
