"""Of the candidates, the column for each variable."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from difusa.core.device_total import total_beside_some_parts, total_column
from difusa.core.wording import join_names, option, quote
from difusa.readers.advice import (
    COLUMN_DOUBTED,
    COLUMN_LEFT_OUT,
    UNIT_DOUBTED,
    Offer,
    Unsettled,
)
from difusa.readers.columns import lookup
from difusa.readers.columns.candidates import MAIN, SOLAR, Candidate
from difusa.readers.columns.names import MatchConfidence
from difusa.readers.columns.physics import DARK_AT_NIGHT, Sample, is_beam_horizontal
from difusa.readers.columns.twins import agree, as_twins, kind, without_reference_cells
from difusa.readers.columns.units import find_unit
from difusa.readers.columns.unnamed import recognise
from difusa.readers.columns.validation import ValidatedColumn, validate
from difusa.readers.table import RawTable
from difusa.readers.vocabulary import VOCABULARY, pattern, words
from difusa.solar.closure import COMPONENTS

#: A sensor's error does not make DHI this many times GHI in most bright rows; a mix-up does.
_MOST_DIFFUSE = 1.3
#: Metres above the ground, after the WMO's Guide to Instruments and Methods of Observation.
_USUAL_HEIGHTS = {"temp_air": 2, "relative_humidity": 2, "wind_speed": 10}
_ASSUMED = "column-assumed"

Chosen = dict[str, ValidatedColumn]


@dataclass(frozen=True)
class Choice:
    """The choice of columns for all the files that have the header of ``table``."""

    table: RawTable
    #: Why irradiance or power was left out. That is a refusal, unless the table has another.
    _lost: list[Unsettled] = field(default_factory=list)

    def among(
        self, candidates: Sequence[Candidate], rows: pd.DataFrame, sample: Sample, *, alone: bool
    ) -> Chosen:
        """Each variable's column. ``alone`` is False if other files give irradiance or power."""
        options, remarks, offers = self.table.options, self.table.remarks, list[Offer]()

        def validated(known: bool) -> list[ValidatedColumn]:
            some = (each for each in candidates if each.is_known == known)
            return [validate(c, rows, sample, unit_given=c.variable in options.units) for c in some]

        chosen = self._best_of(validated(known=True))
        if alone and all(chosen[v].candidate.foreign_unit for v in MAIN if v in chosen):
            recognised, offers = recognise(validated(known=False), chosen)
            chosen |= self._best_of(recognised)
        self._share_units(chosen)
        for each in list(chosen.values()):
            if each.unit_fault:
                self._leave_out(chosen.pop(each.variable), each.unit_fault)
        self._check_together(chosen, sample)
        for variable, each in chosen.items():
            for code, doubt in each.doubts:
                key = f"{'units' if code == UNIT_DOUBTED else 'columns'}.{variable}"
                remarks.warn(code, doubt, variable, option=key)
        if set(MAIN) & set(chosen) or ("dhi" in chosen and {"dni", "bhi"} & set(chosen)):
            return chosen
        fix = f"If it has one, use {option('columns.ghi', 'NAME')}, or poa_global or power."
        found = f"no irradiance (ghi) or power was found. {lookup.columns_found(self.table)}"
        no_main = Unsettled("columns", found, *offers, closing="" if offers else fix)
        if self._lost or not set(chosen) - {"bhi"}:
            raise self._refusal([*self._lost, no_main][0])
        if alone and not set(MAIN) & set(options.columns):
            remarks.warn("no-irradiance", self._refusal(no_main))
        return chosen

    def _best_of(self, columns: Sequence[ValidatedColumn]) -> Chosen:
        """For each variable, the column that ranks highest, or its twin sensors as one."""
        chosen, total = {}, MatchConfidence.COUNTER
        for variable in dict.fromkeys(each.variable for each in columns):
            rivals = [each for each in columns if each.variable == variable]
            if not rivals[0].sample.daily:  # at a step of a day, a "daily yield" is the row's own
                rivals = [r for r in rivals if r.counter or r.candidate.confidence != total]
            acceptable = without_reference_cells(self._acceptable(variable, rivals))
            if twins := as_twins(best := _best(acceptable), acceptable, self.table):
                chosen[variable] = twins
            elif len(best) > 1 and variable in COMPONENTS:
                raise self._refusal(_tie(self.table, best))
            elif len(best) > 1:
                self._tell_left_out(_tie(self.table, best), needed=True)
            elif best:
                chosen[variable] = best[0]
                _mention_rivals(best[0], rivals)
        return chosen

    def _refusal(self, cause: Unsettled, after: str = "") -> Unsettled:
        return cause.between(f"{self.table.name}: ", after)

    def _acceptable(self, variable: str, rivals: list[ValidatedColumn]) -> list[ValidatedColumn]:
        """The rivals with no fault, or else one that the user named or quality control can test."""

        def tolerated(each: ValidatedColumn, least: MatchConfidence) -> bool:
            confidence = each.candidate.confidence
            return confidence == MatchConfidence.NAMED or (each.checkable and confidence >= least)

        rivals = [r for r in rivals if not r.candidate.foreign_unit] or rivals[:1]
        kept = [r for r in rivals if not r.fault or tolerated(r, MatchConfidence.EXACT)]
        if variable in SOLAR and not kept:
            kept = [each for each in rivals if tolerated(each, MatchConfidence.USUAL)]
        for each in kept:
            each.doubts += [(COLUMN_DOUBTED, each.fault)] if each.fault else []
        surest = max(rivals, key=lambda each: each.candidate.confidence, default=None)
        if surest and surest.fault and not kept:
            self._leave_out(surest, surest.fault)
        return kept

    def _leave_out(self, column: ValidatedColumn, cause: Unsettled, needed: bool = False) -> None:
        """Say why a column is not read. A wrong unit of power, or of a named column, is refused."""
        variable, confidence = column.variable, column.candidate.confidence
        key, foreign = f"columns.{variable}", bool(column.candidate.foreign_unit)
        needed |= confidence >= (MatchConfidence.LIKELY if foreign else MatchConfidence.USUAL)
        needed |= column.checkable
        named = variable in self.table.options.columns
        if cause is not column.unit_fault:
            cause = cause.between("", f"A column named with {option(key, 'NAME')} is read anyway.")
        elif (variable == "power" and needed) or (foreign and named):
            raise self._refusal(cause, f" To read the rest alone, use {option(key, 'none')}.")
        self._tell_left_out(cause, needed=needed)

    def _tell_left_out(self, cause: Unsettled, *, needed: bool) -> None:
        variable, key = cause.subject, f"columns.{cause.subject}"
        self.table.remarks.warn(COLUMN_LEFT_OUT, cause.between("Left out: "), variable, option=key)
        if needed and variable in MAIN:
            self._lost.insert(0 if variable == "power" else len(self._lost), cause)

    def _check_together(self, chosen: Chosen, sample: Sample) -> None:
        """What only the other columns show: closure, and an inverter's own temperature."""
        found = {key: each.converted() for key, each in chosen.items()}
        closure = set(COMPONENTS) <= set(found)
        if closure and is_beam_horizontal(found["ghi"], found["dhi"], found["dni"]):
            direct, whole_days = chosen["dni"], not np.isnan(sample.night_share(found["dni"]))
            offer = Offer("To read it as that, use", {"columns.bhi": direct.candidate.name})
            finding = "equals GHI − DHI, so it is beam horizontal"
            if direct.candidate.confidence == MatchConfidence.NAMED and whole_days:
                direct.doubts.append((COLUMN_DOUBTED, direct.problem(finding, offer)))
            elif direct.candidate.confidence == MatchConfidence.VAGUE or whole_days:
                self._leave_out(chosen.pop("dni"), direct.problem(finding))
        if {"ghi", "dhi"} <= set(found) and sample.night_share(found["ghi"]) < DARK_AT_NIGHT:
            self._refuse_swap(chosen["ghi"], chosen["dhi"])
        meter = chosen.get("power")
        if meter and meter.candidate.confidence == MatchConfidence.VAGUE:
            others = words(" ".join(set(self.table.names) - {meter.candidate.name}))
            if pattern("household").search(others) and sample.often_idle(found["power"]):
                finding = "is often zero by day, like a meter with loads behind it"
                self._leave_out(chosen.pop("power"), meter.problem(finding), needed=True)
        for variable, each in chosen.items():
            vague = each.candidate.confidence in (MatchConfidence.VAGUE, MatchConfidence.UNKNOWN)
            if vague and not (variable == "dni" and closure):
                name, doubt = each.candidate.name, VOCABULARY["variables"][variable]["doubt"]
                fixes = {other: option(f"columns.{other}", name) for other in ("bhi", "poa_global")}
                doubt = doubt.format(other=option(f"columns.{variable}", "NAME"), **fixes)
                each.doubts.append((_ASSUMED, each.problem(doubt)))
        air = chosen.get("temp_air")
        if air and set(chosen) == {"power", "temp_air"} and not air.candidate.says_air:
            self._leave_out(chosen.pop("temp_air"), air.problem("may be the inverter's own"))

    def _refuse_swap(self, ghi: ValidatedColumn, dhi: ValidatedColumn) -> None:
        """Refuse a DHI far larger than GHI. If the user named both, quality control flags it."""
        whole, part, first, second = ghi.converted(), dhi.converted(), ghi.candidate, dhi.candidate
        lit = whole > DARK_AT_NIGHT * np.nanmax(whole)  # not a dead sensor's rows
        named = first.confidence == second.confidence == MatchConfidence.NAMED
        if (part[lit] > _MOST_DIFFUSE * whole[lit]).mean() > 0.5 and not named:
            swapped = {"columns.ghi": second.name, "columns.dhi": first.name}
            swap = Offer("If they have changed places, use", swapped)
            skip = Offer("To leave it out, use", {"columns.dhi": "none"})
            finding = f"is far larger than ghi ({quote(first.name)})"
            raise self._refusal(dhi.problem(finding, swap, skip))

    def _share_units(self, chosen: Chosen) -> None:
        """Columns that state no unit are probably in the system that the others showed."""
        likely: dict[str, str | None] = dict.fromkeys(self.table.format.unknown_units)
        if {"inHg", "F", "mph"} & {each.unit.name for each in chosen.values()}:
            likely |= {"temp_air": "F", "wind_speed": "mph", "precipitation": "in"}
        if (ghi := chosen.get("ghi")) and ghi.unit.name != "W/m2":
            inferred = ghi.candidate.unit is None or ghi.unit_given
            likely |= dict.fromkeys(("dhi", "dni", "bhi"), ghi.unit.name if inferred else None)
        for variable, name in likely.items():
            each = chosen.get(variable)
            if each and not (each.candidate.unit or each.candidate.foreign_unit):
                shared = find_unit(variable, name or "")
                each.doubts, each.unit_fault = [], None if shared else each.unit_fault
                each.read_in(shared or each.unit, "states no unit")


def _best(rivals: list[ValidatedColumn]) -> list[ValidatedColumn]:
    """The rivals of the highest rank. Of several columns of power, the plant's total."""
    if len(rivals) < 2:
        return rivals
    ranks = [_rank(each) for each in rivals]
    best = [each for each, rank in zip(rivals, ranks, strict=True) if rank == max(ranks)]
    if best[0].variable == "power":
        power = {each.candidate.name: each.converted() for each in best}
        table = pd.DataFrame(power).dropna(axis="columns", how="all")
        total = total_column(table) or total_beside_some_parts(table)
        if not total and len({re.sub(r"\D", "", name) for name in power}) == 1:  # not numbered
            copies = np.nanmax(table.max(axis=1) - table.min(axis=1)) < 0.002 * table.max(axis=None)
            total = table.columns[0] if copies else None
        # Beside its AC power, an inverter's "PV power" is what goes into it.
        ac = [name for name in power if not re.search(r"\bpv\b", words(name))]
        total = total or (ac[0] if len(ac) == 1 and "ac" in words(ac[0]).split() else None)
        return [each for each in best if each.candidate.name == total] or best
    return best


def _rank(column: ValidatedColumn) -> tuple[float, ...]:
    candidate, confidence = column.candidate, column.candidate.confidence
    if confidence == MatchConfidence.LIKELY and candidate.variable in SOLAR:
        confidence = MatchConfidence.USUAL  # an unknown word in one name does not settle it
    height = re.search(r"(\d+(?:\.\d+)?) ?m\b(?!/)", candidate.name)
    usual = _USUAL_HEIGHTS.get(candidate.variable)
    return (
        not np.isnan(column.values).all(),
        candidate.variable == "temp_air" and candidate.says_air,
        # A plant's own counter goes before a meter that may have loads behind it.
        max(confidence, 1.5 * (column.counter and candidate.variable == "power")),
        not column.unit.time_power,  # loggers often store one sensor as a mean and as a sum
        not column.counter,
        -abs(float(height[1]) - usual) if height and usual else 0,
    )


def _tie(table: RawTable, tied: list[ValidatedColumn]) -> Unsettled:
    """That several columns may hold the variable, with their sum or mean if that makes sense."""
    variable, places = tied[0].variable, [each.candidate.positions[0] for each in tied]
    # Unknown names may also be of a meter's flows, which must not be added to the production.
    alike = tied[0].candidate.is_known or all(kind(each) == kind(tied[0]) for each in tied)
    together, offers = {f"columns.{variable}": lookup.several(table, places)}, []
    if variable == "power" and alike:
        offers = [Offer("If they are separate devices, add them up with", together)]
    elif variable == "poa_global" and agree(tied):
        offers = [Offer("They agree, so you can take their mean with", together)]
    names = join_names(quote(each.candidate.name) for each in tied)
    problem = f"{variable} may be in any of the columns {names}."
    fix = f"To read one of them, name it with {option(f'columns.{variable}', 'NAME')}."
    return Unsettled(variable, problem, *offers, closing=fix)


def _mention_rivals(best: ValidatedColumn, rivals: list[ValidatedColumn]) -> None:
    variable, name = best.variable, best.candidate.name
    healthy = (r.candidate for r in rivals if not (r.fault or r.candidate.foreign_unit))
    alike = (each for each in healthy if each.energy == best.candidate.energy)
    others = [each.name for each in alike if each.confidence > MatchConfidence.VAGUE]
    if variable in SOLAR and len(others) > 1:
        fix = f"To take another, use {option(f'columns.{variable}', 'NAME')}."
        taken = f"Of {join_names(map(quote, others))}, {quote(name)} is taken as {variable}."
        best.doubts.append((_ASSUMED, Unsettled(variable, taken, closing=fix)))
