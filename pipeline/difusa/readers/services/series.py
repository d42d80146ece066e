"""A provider's series for a place, as one record and as one file."""

import time
from pathlib import Path
from unittest.mock import patch

import pandas as pd

from difusa.core.console import progress
from difusa.core.csv_text import csv_lines
from difusa.core.errors import DifusaError
from difusa.core.files import atomic_write
from difusa.core.notices import warning
from difusa.core.record import UNITS, Record, require_site
from difusa.core.wording import join_names, option, pluralize
from difusa.options.fetch import FetchOptions
from difusa.readers.services.providers import PROVIDERS, Answer, Provider
from difusa.readers.services.transport import Transport
from difusa.solar.site import Site

_HOUR = pd.Timedelta(hours=1)


def fetch(asked: FetchOptions) -> Record:
    """Download every year that is asked for, or raise a `DifusaError`."""
    provider = PROVIDERS[asked.provider]
    for key in provider.needs:
        if not asked.secrets.get(key):
            raise DifusaError(
                f"{provider.title} answers registered users only. Set the environment variable "
                f"DIFUSA_{key.upper()}, or give {option(key)}."
            )
    first, last = asked.start or min(provider.first_year, asked.end or 9999), asked.end
    if last is None and provider.delay_years is not None:
        last = max(first, pd.Timestamp.now().year - provider.delay_years)
    transport = Transport(provider.title, provider.signature, asked.url, [*asked.secrets.values()])
    with patch("requests.get", transport.get):
        answers = _answers(provider, asked, first, last)

    data = pd.concat(table for table, _ in answers)
    years = set(pd.DatetimeIndex(data["ghi"].dropna().index).year)
    if lacking := [year for year in range(first, (last or first) + 1) if year not in years]:
        raise DifusaError(
            f"{provider.title} has no irradiance for this place in {join_names(map(str, lacking))}."
            f" Choose other years with {option('start')} and {option('end')}."
        )
    data = data[~data.index.duplicated()].sort_index().dropna(axis="columns", how="all")
    altitude = answers[0][1] if asked.altitude is None else asked.altitude
    site = Site(asked.latitude, asked.longitude, altitude)
    record = Record(data.tz_convert("UTC").rename_axis("time"), _HOUR, provider.instant, site)
    hours = (pd.Timestamp(max(years) + 1, 1, 1) - pd.Timestamp(first, 1, 1)) // _HOUR
    if (missing := hours - data["ghi"].count()) > 0:
        text = f"{provider.title} has no GHI for {pluralize(missing, 'hour')} of those years."
        record = record.with_notices(warning("series-incomplete", text, variables=["ghi"]))
    return record.as_modelled()


def _answers(provider: Provider, asked: FetchOptions, first: int, last: int | None) -> list[Answer]:
    periods = [(first, last)]
    if provider.yearly_pause is not None:
        periods = [(year, year) for year in range(first, (last or first) + 1)]
    answers: list[Answer] = []
    for period in progress(periods, provider.title, len(periods)):
        if answers and provider.yearly_pause:
            time.sleep(provider.yearly_pause)
        try:
            table, altitude = provider.get(asked, *period)
            names = ["ghi", *(name for name in UNITS if name in table and name != "ghi")]
            answers.append((table[names].astype(float), float(altitude)))
        except DifusaError as error:
            raise DifusaError(f"{period[0]}: {error}" if answers else str(error)) from None
        except (ValueError, LookupError, TypeError, AttributeError, StopIteration):
            raise DifusaError(
                f"The answer of {provider.title} is cut short, or not in its documented form."
            ) from None
    return answers


def write_series(path: Path, record: Record, provider: str) -> None:
    """Write a fetched record as CSV, under title rows with all that a reader must know."""
    site = require_site(record)
    titles = [
        f"Source: {PROVIDERS[provider].title}",
        f"Latitude: {site.latitude:.5f}",
        f"Longitude: {site.longitude:.5f}",
        f"Altitude: {site.altitude:.0f}",
        *([] if record.instant else ["Timestamps are at the start of each interval"]),
    ]
    facts = {"modelled": True} | ({"instant": True} if record.instant else {})
    with atomic_write(path) as scratch, scratch.open("wb") as file:
        file.writelines(f"# {title}\n".encode() for title in titles)
        file.writelines(csv_lines(record.data.assign(**facts).reset_index(), 6))
