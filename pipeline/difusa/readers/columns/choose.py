"""Of the candidates, the column for each variable."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from difusa.core.device_total import total_column
from difusa.core.errors import DifusaError
from difusa.core.notices import Notice, warning
from difusa.core.wording import join_names, option, quote
from difusa.options.source import ReadOptions
from difusa.readers.columns import lookup
from difusa.readers.columns.candidates import MAIN, SOLAR, Candidate
from difusa.readers.columns.judge import FOLLOWS_SUN, ValidatedColumn, judge
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.columns.physics import Sample, is_beam_horizontal
from difusa.readers.columns.twins import as_twins, without_reference_cells
from difusa.readers.columns.units import find_unit
from difusa.readers.table import COLUMN_LEFT_OUT, RawTable, Remarks
from difusa.readers.vocabulary import VOCABULARY, pattern, words
from difusa.solar.closure import COMPONENTS
from difusa.solar.site import Site

#: DHI of more than this times GHI, in most bright rows, is no sensor's error, but another column.
_MOST_DIFFUSE = 1.3
#: Metres above the ground, after the WMO's Guide to Instruments and Methods of Observation.
_USUAL_HEIGHTS = {"temp_air": 2, "relative_humidity": 2, "wind_speed": 10}


@dataclass(frozen=True)
class Choice:
    """The choice of columns for all the files that have the header of ``table``."""

    table: RawTable
    options: ReadOptions
    remarks: Remarks
    #: True unless files with another header give irradiance or power.
    alone: bool
    #: Why columns that their names call irradiance or power were left out.
    _lost: list[Notice] = field(default_factory=list)

    def among(
        self, candidates: Sequence[Candidate], rows: pd.DataFrame, site: Site | None
    ) -> dict[str, ValidatedColumn]:
        """Each variable's column in ``rows``."""
        sample = Sample(rows["time"].to_numpy(), rows["step"].to_numpy(), site)
        given = self.options.units
        judged = [judge(c, rows, sample, unit_given=c.variable in given) for c in candidates]
        chosen, doubts = {}, {}
        for variable in dict.fromkeys(each.variable for each in candidates if each.variable):
            rivals = [each for each in judged if each.candidate.variable == variable]
            if sample.seconds.min() < 86_400:  # or else a "daily yield" is the row's own
                rivals = [
                    r for r in rivals if r.candidate.sureness > MatchConfidence.COUNTER or r.counter
                ]
            acceptable = without_reference_cells(self._acceptable(variable, rivals))
            if twins := as_twins(best := _best(acceptable), acceptable, self.table, sample):
                chosen[variable] = twins
            elif len(best) > 1:
                doubts[variable] = _doubt(self.table, best)
            elif best:
                chosen[variable] = best[0]
                _mention_rivals(best[0], rivals)
        self._share_units(chosen)
        self._drop_wrong_units(chosen)
        self._check_together(chosen, sample)
        has_main = set(MAIN) & set(chosen) or ("dhi" in chosen and {"dni", "bhi"} & set(chosen))
        if any(v in COMPONENTS or (v in MAIN and not has_main) or not chosen for v in doubts):
            raise DifusaError(f"{self.table.name}: {' '.join(doubts.values())}")
        if not has_main and self._lost:
            raise DifusaError(f"{self.table.name}: {self._lost[0].text}")
        for variable, doubt in doubts.items():
            self.remarks.notices.append(_about(COLUMN_LEFT_OUT, variable, f"Left out: {doubt}"))
        self.remarks.notices += [notice for each in chosen.values() for notice in each.notices]
        if not set(chosen) - {"bhi"}:
            raise DifusaError(_no_main(self.table, judged, sample))
        if self.alone and not has_main and not set(MAIN) & set(self.options.columns):
            self.remarks.warn("no-irradiance", _no_main(self.table, judged, sample))
        return chosen

    def _acceptable(self, variable: str, rivals: list[ValidatedColumn]) -> list[ValidatedColumn]:
        """The rivals without a fault. Failing those, one that quality control or the user vets."""

        def vetted(each: ValidatedColumn, least: MatchConfidence) -> bool:
            sureness = each.candidate.sureness
            return sureness == MatchConfidence.NAMED or (each.checkable and sureness >= least)

        kept = [r for r in rivals if not r.fault or vetted(r, MatchConfidence.EXACT)]
        kept = kept or [r for r in rivals if variable in SOLAR and vetted(r, MatchConfidence.USUAL)]
        for each in (each for each in kept if each.fault):
            fix = f"If it is wrong, name another with {option(f'columns.{variable}', 'NAME')}"
            text = f"{variable}: column {quote(each.candidate.name)} {each.fault}. {fix}."
            each.notices.append(_about("column-doubted", variable, text))
        if rivals and not kept:
            surest = max(rivals, key=lambda each: each.candidate.sureness)
            self._leave_out(surest.candidate, surest.fault)
        return kept

    def _leave_out(self, candidate: Candidate, reason: str) -> None:
        variable, name = candidate.variable, candidate.name
        text = (
            f"{variable}: column {quote(name)} {reason}. It is not read; if it is {variable}, say "
            f"so with {option(f'columns.{variable}', name)}."
        )
        self._tell_left_out(candidate, _about(COLUMN_LEFT_OUT, variable, text))

    def _tell_left_out(self, candidate: Candidate, notice: Notice) -> None:
        self.remarks.notices.append(notice)
        if candidate.variable in MAIN and candidate.sureness >= MatchConfidence.USUAL:
            self._lost.append(notice)

    def _drop_wrong_units(self, chosen: dict[str, ValidatedColumn]) -> None:
        """Leave out what its unit rules out. A plant's files are of no use without their power."""
        for variable, each in list(chosen.items()):
            if (
                each.unit_fault
                and variable == "power"
                and each.candidate.sureness >= MatchConfidence.USUAL
            ):
                skip = f"To read the rest alone, use {option('columns.power', 'none')}."
                raise DifusaError(f"{self.table.name}: {each.unit_fault.text} {skip}")
            if each.unit_fault:
                self._tell_left_out(chosen.pop(variable).candidate, each.unit_fault)

    def _check_together(self, chosen: dict[str, ValidatedColumn], sample: Sample) -> None:
        """What only the other columns show: closure, and an inverter's own temperature."""
        found = {key: each.converted(sample) for key, each in chosen.items()}
        tested = set(COMPONENTS) <= set(found)
        if tested and is_beam_horizontal(found["ghi"], found["dhi"], found["dni"]):
            direct, finding = chosen["dni"].candidate, "equals GHI − DHI, so it is beam horizontal"
            whole_days = not np.isnan(sample.night_share(found["dni"]))
            if direct.sureness == MatchConfidence.NAMED and whole_days:
                fix = f"Say so with {option('columns.bhi', direct.name)}."
                text = f"dni: column {quote(direct.name)} {finding}. {fix}"
                self.remarks.notices.append(_about("column-doubted", "dni", text))
            elif direct.sureness == MatchConfidence.VAGUE or whole_days:
                self._leave_out(chosen.pop("dni").candidate, finding)
        if {"ghi", "dhi"} <= set(found) and sample.night_share(found["ghi"]) < FOLLOWS_SUN:
            self._check_diffuse(chosen["ghi"], chosen["dhi"], sample)
        for variable, each in chosen.items():
            if each.candidate.sureness == MatchConfidence.VAGUE and not (
                variable == "dni" and tested
            ):
                name, doubt = each.candidate.name, VOCABULARY["variables"][variable]["doubt"]
                fixes = {other: option(f"columns.{other}", name) for other in ("bhi", "poa_global")}
                doubt = doubt.format(other=option(f"columns.{variable}", "NAME"), **fixes)
                text = f"Column {quote(name)} {doubt}"
                each.notices.append(_about("column-assumed", variable, text))
        if set(chosen) == {"power", "temp_air"}:
            air = chosen["temp_air"].candidate
            says_air = pattern("variables", "temp_air", "names").search(words(air.name))
            if air.sureness < MatchConfidence.EXACT and not says_air:
                self._leave_out(air, "may be the inverter's own temperature")
                del chosen["temp_air"]

    def _check_diffuse(self, ghi: ValidatedColumn, dhi: ValidatedColumn, sample: Sample) -> None:
        """Refuse a DHI far larger than GHI, unless the user named both."""
        total, diffuse = ghi.converted(sample), dhi.converted(sample)
        lit = total > FOLLOWS_SUN * np.nanmax(total)  # not where GHI's sensor is dead
        if not (diffuse[lit] > _MOST_DIFFUSE * total[lit]).mean() > 0.5:
            return
        one, other = ghi.candidate, dhi.candidate
        text = (
            f"dhi (column {quote(other.name)}) is far larger than ghi ({quote(one.name)}). If they "
            f"have changed places, use {option('columns.ghi', other.name)} and "
            f"{option('columns.dhi', one.name)}; or leave one out with "
            f"{option('columns.dhi', 'none')}."
        )
        if min(one.sureness, other.sureness) < MatchConfidence.NAMED:
            raise DifusaError(f"{self.table.name}: {text}")
        dhi.notices.append(_about("column-doubted", "dhi", text))

    def _share_units(self, chosen: dict[str, ValidatedColumn]) -> None:
        """Columns that state no unit are probably in the system that the others showed."""
        likely: dict[str, str | None] = dict.fromkeys(self.table.format.unknown_units)
        if {"inHg", "F", "mph"} & {each.unit.name for each in chosen.values()}:
            likely |= {"temp_air": "F", "wind_speed": "mph", "precipitation": "in"}
        if (ghi := chosen.get("ghi")) and ghi.unit.name != "W/m2":
            inferred = ghi.candidate.unit is None or "ghi" in self.options.units
            likely |= dict.fromkeys(("dhi", "dni", "bhi"), ghi.unit.name if inferred else None)
        for variable, name in likely.items():
            if (each := chosen.get(variable)) and each.candidate.unit is None:
                if shared := find_unit(variable, name or ""):
                    each.unit, each.unit_fault = shared, None
                each.notices.clear()
                each.warn(f"states no unit, and is read in {each.unit.name}", each.unit)


def _about(code: str, variable: str, text: str) -> Notice:
    """A warning that naming the variable's column settles."""
    return warning(code, text, variables=[variable], option=f"columns.{variable}")


def _best(rivals: list[ValidatedColumn]) -> list[ValidatedColumn]:
    """Those that nothing ranks below another."""
    if len(rivals) < 2:
        return rivals
    ranks = [_rank(each) for each in rivals]
    best = [each for each, rank in zip(rivals, ranks, strict=True) if rank == max(ranks)]
    if best[0].candidate.variable == "power":
        power = {each.candidate.name: each.values * each.unit.scale for each in best}
        total = total_column(pd.DataFrame(power).dropna(axis="columns", how="all"))
        return [each for each in best if each.candidate.name == total] or best
    return best


def _rank(judged: ValidatedColumn) -> tuple[float, ...]:
    candidate = judged.candidate
    sureness = candidate.sureness
    if sureness == MatchConfidence.LIKELY and candidate.variable in SOLAR:
        sureness = MatchConfidence.USUAL  # an unknown word in one name does not settle it
    height = re.search(r"(\d+(?:\.\d+)?) ?m\b(?!/)", candidate.name)
    usual = _USUAL_HEIGHTS.get(candidate.variable)
    return (
        not np.isnan(judged.values).all(),
        # A plant's own counter goes before a meter that may have loads behind it.
        max(sureness, 1.5 * (judged.counter and candidate.variable == "power")),
        not judged.unit.time_power,  # loggers often store one sensor as a mean and as a sum
        not judged.counter,
        -abs(float(height[1]) - usual) if height and usual else 0,
    )


def _doubt(table: RawTable, tied: list[ValidatedColumn]) -> str:
    variable = tied[0].candidate.variable
    key, all_of_them = f"columns.{variable}", [each.candidate.positions[0] for each in tied]
    names = join_names(quote(each.candidate.name) for each in tied)
    doubt = (
        f"{variable} may be in any of the columns {names}. "
        f"Name the right one with {option(key, 'NAME')}"
    )
    if variable not in ("power", "poa_global"):
        return f"{doubt}."
    combined = "separate devices, add them up" if variable == "power" else "alike, take their mean"
    together = option(key, lookup.several(table, all_of_them))
    return f"{doubt} or, if they are {combined} with {together}."


def _mention_rivals(best: ValidatedColumn, rivals: list[ValidatedColumn]) -> None:
    variable, name = best.candidate.variable, best.candidate.name
    sound = [
        r.candidate for r in rivals if r.candidate.sureness > MatchConfidence.VAGUE and not r.fault
    ]
    others = [each.name for each in sound if each.energy == best.candidate.energy]
    if variable in SOLAR and len(others) > 1:
        text = (
            f"Of {join_names(map(quote, others))}, {quote(name)} is taken as {variable}; see "
            f"{option(f'columns.{variable}', 'NAME')}."
        )
        best.notices.append(_about("column-assumed", variable, text))


def _no_main(table: RawTable, judged: list[ValidatedColumn], sample: Sample) -> str:
    """That there is no irradiance and no power, and which column looks most like one."""
    unknown = [each for each in judged if not each.candidate.variable]
    likely = [each for each in unknown if abs(sample.night_share(each.values)) < 0.05]
    fix = f"Name one with {option('columns.ghi', 'NAME')}, or likewise poa_global or power."
    if likely:
        best = max(likely, key=lambda each: (bool(each.candidate.unit), np.nansum(each.values)))
        name, unit, peak = best.candidate.name, best.candidate.unit, np.nanmax(best.values)
        electric = {"p", "ac", "e"} & set(words(name).split()) or peak < 100 or 1600 < peak < 3e5
        key = "columns.power" if ("/" not in unit.name if unit else electric) else "columns.ghi"
        fix = f"The likeliest is {quote(name)}, which follows the sun: {option(key, name)}."
    return (
        f"{table.name}: no irradiance (ghi) or power was found. {lookup.columns_found(table)} {fix}"
    )
