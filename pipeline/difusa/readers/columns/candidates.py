"""The columns that may hold each variable: as the user says, or the format, or their names."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from difusa.core.errors import DifusaError
from difusa.core.record import IRRADIANCES
from difusa.core.wording import join_names, option, quote
from difusa.options.source import ReadOptions
from difusa.readers.advice import Offer, Unsettled
from difusa.readers.columns import lookup, names
from difusa.readers.columns.lookup import LEFT_OUT, reference
from difusa.readers.columns.names import MatchConfidence, Meaning
from difusa.readers.columns.units import QUANTITIES, Unit, find_unit, is_unit, units_of
from difusa.readers.further_columns import is_further
from difusa.readers.long_tables import texts
from difusa.readers.table import RawTable
from difusa.readers.text.numbers import unit_in_cells
from difusa.readers.vocabulary import pattern, words

#: A record is of little use without one of these.
MAIN = ("ghi", "poa_global", "power")
#: These follow the sun.
SOLAR = (*MAIN, "dhi", "dni", "bhi")
_STATISTICS = ("min", "max", "std", "tmx", "tmn")
_MOST_UNKNOWN = 40


@dataclass(frozen=True)
class Candidate:
    """One column that may hold a variable, or several that hold it together."""

    variable: str
    confidence: MatchConfidence
    #: As `ReadOptions.columns` would name it.
    name: str
    positions: tuple[int, ...]
    #: For each column, its device or sensor. Empty for one column, or for parts that add up.
    members: tuple[str, ...] = ()
    #: None if nothing states it.
    unit: Unit | None = None
    energy: bool = False
    #: The unit that it states, quoted, if that is not one of the variable's.
    foreign_unit: str = ""

    @property
    def is_known(self) -> bool:
        """False for a column that is read only in case its values show it to be the variable."""
        return self.confidence > MatchConfidence.UNKNOWN

    @property
    def may_be_power(self) -> bool:
        """Whether its name or its unit is that of a plant's power."""
        return self.variable == "power" and (self.is_known or bool(self.unit))

    @property
    def says_air(self) -> bool:
        """Whether a temperature is certainly the air's, unlike a bare "Temperature"."""
        named = pattern("variables", "temp_air", "names").search(words(self.name))
        return bool(named) or self.confidence >= MatchConfidence.EXACT


def check_variables(options: ReadOptions) -> None:
    """Refuse options that speak of a variable or a unit that does not exist."""
    for key in ("columns", "units", "filled_from"):
        known = [*QUANTITIES, "time", "device"] if key == "columns" else list(QUANTITIES)
        for variable in getattr(options, key).keys() - known:
            if key == "columns" and is_further(variable):
                continue
            close = difflib.get_close_matches(variable.lower(), known, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"They are {join_names(known)}."
            raise DifusaError(
                f"{option(f'{key}.{variable}')}: {quote(variable)} is not one of difusa's "
                f"variables. {hint}" + " Give a further column another name." * (key == "columns")
            )
    for variable, unit in options.units.items():
        if not find_unit(variable, unit):
            usable = join_names(each.name for each in units_of(variable))
            raise DifusaError(
                f"{option(f'units.{variable}', unit)}: this is not a unit of {variable}. Use one "
                f"of {usable}, with a factor such as 0.1 in front if need be."
            )


def check_named_columns(tables: Sequence[RawTable]) -> None:
    """Refuse an option that names a column which none of the tables has."""
    for variable, wanted in tables[0].options.columns.items():
        found = (places for table in tables for places in lookup.alternatives(table, wanted))
        if variable != "time" and wanted.lower() not in (*LEFT_OUT, "file") and not any(found):
            raise DifusaError(lookup.lacking(tables[0], wanted, f"columns.{variable}"))


def propose(table: RawTable, taken: Collection[int]) -> list[Candidate]:
    """The candidates among the columns that are not ``taken``."""
    given, where = table.options.columns, table.options.where
    # In a table with a set of columns for each station or device, ``where`` picks one set.
    sets = (lookup.under(table, where[key]) for key in where if not lookup.locate(table, key))
    free = [n for n in next(filter(None, sets), range(len(table.headings))) if n not in taken]
    found: list[tuple[Meaning, list[int]]] = []
    declared = (each for each in _declared(table, free) if each[0].variable not in given)
    for meaning, places in (*_named(table), *declared):
        if meaning.variable not in table.format.sums:
            places = [place for place in places if place in free]
        if places and all(meaning.variable != each.variable for each, _ in found):
            found.append((meaning, places))
            free = [place for place in free if place not in places]
    settled = {meaning.variable for meaning, _ in found}
    guesses = {place: _meaning(table, place) for place in free}
    found += [(m, [place]) for place, m in guesses.items() if m and m.variable not in settled]
    extremes = [n for n in free if pattern("extremes").fullmatch(words(table.names[n]))]
    has_air = "temp_air" in {*given, *(meaning.variable for meaning, _ in found)}
    if not has_air and sorted("max" in words(table.names[n]) for n in extremes) == [False, True]:
        found.append((Meaning("temp_air", MatchConfidence.USUAL), extremes))
    candidates = [_candidate(table, *each) for each in found]
    main = (each for each in candidates if each.variable in MAIN and not each.foreign_unit)
    by_name = {n: names.meaning(table.headings[n].full) for n in free if n not in extremes}
    if all(each.confidence == MatchConfidence.COUNTER for each in main):
        unnamed = (n for n, meaning in by_name.items() if not (meaning or guesses[n]))
        unknown = [n for n in unnamed if not _is_ignored(table, n, decoys=True)]
        others = product(unknown[:_MOST_UNKNOWN], {"power", "ghi"} - set(given))
    else:  # beside named power, counters tell what a device did while it wrote no rows
        others = product([n for n, m in by_name.items() if m and m.energy], settled & {"power"})
    for place, variable in sorted(others):
        meaning = Meaning(variable, MatchConfidence.UNKNOWN, energy=bool(by_name[place]))
        guess = _candidate(table, meaning, [place])
        candidates += [] if guess.foreign_unit else [guess]
    return candidates


def _is_ignored(table: RawTable, place: int, *, decoys: bool = False) -> bool:
    """Whether a column is a statistic, is ignored by the format, or else is one of the decoys."""
    heading = table.headings[place]
    return bool(
        any(cell.lower() in _STATISTICS for cell in heading.under)
        or re.fullmatch(table.format.ignore or "(?!)", lookup.normalize_name(heading.name))
        or (heading.name == "poa" and lookup.locate(table, "dni_source"))  # modelled by difusa
        or (decoys and names.is_decoy(f"{heading.full} {_legend(table, place)}"))
    )


def _named(table: RawTable) -> Iterator[tuple[Meaning, list[int]]]:
    for variable, wanted in table.options.columns.items():
        if variable in QUANTITIES and wanted.lower() not in LEFT_OUT:
            for found in lookup.alternatives(table, wanted):
                guess = names.meaning(table.headings[found[0]].full)
                yield Meaning(variable, MatchConfidence.NAMED, bool(guess and guess.energy)), found


def _declared(table: RawTable, free: Sequence[int]) -> Iterator[tuple[Meaning, list[int]]]:
    format = table.format
    for variable, patterns in format.columns.items():
        found = [place for place in lookup.declared(table, patterns) if place in free]
        if variable in table.options.columns or not found:
            continue
        stations = dict.fromkeys(over[-1] for n in found if (over := table.headings[n].over))
        if "power" not in format.columns and len(stations) > 1:
            offer = Offer("Pick one with, for example,", {"where.station": next(iter(stations))})
            problem = f"{table.name} holds several stations: {join_names(stations)}."
            raise Unsettled("station", problem, offer)
        several = variable == "power" or len(stations) > 1
        yield Meaning(variable, MatchConfidence.DECLARED), found if several else found[:1]
    for variable, parts in format.sums.items():
        yield Meaning(variable, MatchConfidence.DECLARED), lookup.declared(table, parts)
    for variable in QUANTITIES if format.own else ():  # its devices or sensors, or else itself
        each = [n for n, name in enumerate(table.names) if name.startswith(f"{variable}:")]
        yield Meaning(variable, MatchConfidence.EXACT), each or lookup.locate(table, variable)


def _meaning(table: RawTable, place: int) -> Meaning | None:
    """What a column's heading proposes, or else its line in the legend above the table."""
    if _is_ignored(table, place):
        return None
    heading, unit = table.headings[place], _stated_unit(table, place)
    # What stands over every column, such as the logger's name, says nothing of this one.
    alike = len({other.over for other in table.headings if other.over}) == 1
    full = heading.name if alike and not is_unit(heading.name.strip("[]")) else heading.full
    said = [full, *([heading.name] if not names.is_decoy(full) else [])]
    said += [_legend(table, place), f"{full} {' '.join(heading.under)}"]
    found = list(filter(None, map(names.meaning, said)))
    if not found:
        return None
    agreeing = (each for each in found[:2] if each.variable == found[0].variable)
    meaning = max(agreeing, key=lambda each: each.confidence)
    bare_solar = words(full) == "solar" and not unit
    if bare_solar and pattern("household").search(words(" ".join(table.names))):
        meaning = Meaning("power", MatchConfidence.USUAL)
    wanted = table.options.columns.get(meaning.variable)
    exact = meaning.confidence == MatchConfidence.EXACT
    if wanted is not None:  # in a file without that column, only the variable's own name does
        return meaning if exact and wanted.lower() not in LEFT_OUT else None
    unit = table.options.units.get(meaning.variable, unit)
    foreign = is_unit(unit) and not find_unit(meaning.variable, unit)
    # A radiometer's raw signal is kept, so that the user can be asked for its factor.
    signal = meaning.variable in IRRADIANCES and meaning.confidence >= MatchConfidence.USUAL
    return meaning if exact or signal or not foreign else None


def _legend(table: RawTable, place: int) -> str:
    """The column's description in title rows such as ``Q = global radiation (in J/cm2)``."""
    start = rf"[#\s]*{re.escape(table.headings[place].name or '?')}(?: *[=:;]| -| {{2}}) *(.+)"
    found = [match[1] for title in table.titles if (match := re.match(start, title, re.I))]
    return found[-1].partition(" / ")[0].rstrip(";") if found else ""


def _stated_unit(table: RawTable, place: int) -> str:
    heading, legend = table.headings[place], _legend(table, place)
    own = names.stated_unit(heading.name, (*heading.under, *heading.over))
    # Not "Power: 5 kW", which is a rating.
    bracketed = " ".join(re.findall(r"[(\[][^()\[\]]*[)\]]", legend.replace(";", " ")))
    alone = is_unit(legend) and not legend[0].isdigit()
    in_legend = legend if alone else names.split_unit(bracketed)[1]
    return unit_in_cells(table.cells[place]) or own or in_legend


def _units_elsewhere(table: RawTable, place: int, meaning: Meaning) -> set[str]:
    """The units in a column of units after this one, or else in a title row without numbers."""
    if pattern("units").fullmatch(words("".join(table.names[place + 1 : place + 2]))):
        found = set(texts(table.read([place + 1])[0][place + 1]).categories) - {""}
        return found if all(map(is_unit, found)) else set()
    found = set()
    for title in table.titles if meaning.variable in SOLAR else ():
        (rest, unit), of = names.split_unit(title.replace(";", " ")), names.meaning(title[:300])
        alike = of and (of.variable, of.energy) == (meaning.variable, meaning.energy)
        about_it = (alike and ";" not in title.strip(";")) or pattern("units").search(words(rest))
        if about_it and find_unit(meaning.variable, unit) and not re.search(r"\d", rest):
            found.add(unit)
    return found


def _candidate(table: RawTable, meaning: Meaning, positions: list[int]) -> Candidate:
    variable, format = meaning.variable, table.format
    name = "+".join(reference(table, place) for place in positions)
    declared = positions[0] in lookup.declared(table, format.columns.get(variable, ()))
    said = {(declared and format.units.get(variable)) or _stated_unit(table, n) for n in positions}
    said = said if any(said) else _units_elsewhere(table, positions[0], meaning)
    stated = {find_unit(variable, text) for text in said}
    unit = next(iter(stated)) if len(stated) == 1 else None
    if given := table.options.units.get(variable):
        own, unit = unit, find_unit(variable, given)
        if own and own != unit and meaning.confidence > MatchConfidence.UNKNOWN:
            label = f"Column {quote(name)} is labelled {own.name}"
            table.remarks.overruled(f"units.{variable}", given, label)
    members = [lookup.device_name(table, place, positions) for place in positions]
    if format.own:
        members = [table.names[n].partition(":")[2] or table.names[n] for n in positions]
    apart = len(positions) > 1 and variable not in format.sums
    return Candidate(
        variable, meaning.confidence, name, tuple(positions), tuple(members) * apart, unit,
        meaning.energy or bool(unit and unit.time_power < 0),
        " and ".join(map(quote, sorted(said))) if any(said) and not unit else "",
    )  # fmt: skip
