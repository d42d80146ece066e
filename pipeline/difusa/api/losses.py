"""`difusa.losses`."""

from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd
from pvlib.location import Location

from difusa.analysis import plant
from difusa.api.calling import Arguments, Data, FilePath, Logbook, as_function
from difusa.core.errors import DifusaError
from difusa.core.notices import issue_warnings, warning
from difusa.core.storage import plain
from difusa.options.losses import LossOptions
from difusa.options.plant import Array
from difusa.options.source import Label
from difusa.report.losses.cautions import cautions
from difusa.report.losses.findings import findings
from difusa.separation.registry import DEFAULT, load_model


def losses(
    data: Data | Sequence[Data] | Mapping[str, Data],
    latitude: float | Location | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    label: Label | None = None,
    *,
    location: Location | None = None,
    capacity_kw: float | None = None,
    inverter_kw: Mapping[str, float] | None = None,
    tilt: float | None = None,
    azimuth: float | None = None,
    orientations: Sequence[str] | None = None,
    tracker: bool = False,
    max_angle: float | None = None,
    gcr: float | None = None,
    baseline: str | None = None,
    cleanings: list[date | str] | None = None,
    price: float | None = None,
    cleaning_cost: float | None = None,
    cleaning_rain_mm: float = 2.0,
    min_fault_percent: float = 5.0,
    modelled: bool = False,
    model: FilePath = DEFAULT,
    step_minutes: float | None = None,
    maintenance: Logbook | None = None,
    repair_clock: bool = True,
    subtract_night_offset: bool = True,
    shadow_ring: Mapping[str, float] | None = None,
    thresholds: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Find what a PV plant lost each day, and to what.

    Each day's energy is compared with what the healthy plant would have made in that weather. See
    docs/methods/plant-method.md and docs/methods/plant-accuracy.md.

    Parameters
    ----------
    data : DataFrame, or a list or mapping of DataFrames and Series
        ``power`` in W, on a time-zone-aware index. ``poa_global`` or ``ghi``, ``temp_air``,
        ``temp_module``, ``wind_speed`` and ``precipitation`` are used if they are there; without
        irradiance, the causes that need it are NaN. Each table may have its own step. Several
        inverters are columns named ``power:NAME``, or a table each. A Series is power unless it
        has another variable's name.
    latitude, longitude, altitude : float, optional
        Degrees north, degrees east and metres. A table from `difusa.read` brings its own.
    label : {"start", "end", "centre", "instant"}, optional
        Where each timestamp lies in its averaging interval. By default its start.
    location : pvlib.location.Location, optional
        The place, in one. It may also be the second argument. If the index is in UTC, its ``tz``
        gives the local standard time.
    capacity_kw : float, optional
        The modules' rated power in kW, for the performance ratio and the specific yield.
    inverter_kw : dict, optional
        The modules' rated kW at each inverter, by its name. By default it is estimated.
    tilt, azimuth : float, optional
        Degrees from horizontal, and east of north. By default they are estimated from clear days.
    orientations : list of str, optional
        For arrays that face several ways, each as ``"TILT/AZIMUTH"`` or ``"TILT/AZIMUTH/KW"``.
    tracker : bool, default False
        True for horizontal single-axis trackers. ``azimuth`` is then that of their axis.
    max_angle, gcr : float, optional
        The degrees that a tracker turns, and its ground coverage ratio, which is 0 if it does not
        backtrack. By default they are estimated.
    baseline : str, optional
        Clean, healthy days, as ``"2020-01-01/2020-01-31"``. By default the plant's best periods.
    cleanings : list of date or str, optional
        Days on which the modules were cleaned.
    price, cleaning_cost : float, optional
        Of a kWh and of one cleaning of the whole plant, in one currency.
    cleaning_rain_mm : float, default 2
        This much rain in a day may clean the modules. The data decide whether it did.
    min_fault_percent : float, default 5
        A sudden, lasting drop of this share of the expected energy is a fault.
    modelled : bool, default False
        True if the weather is a satellite's or a model's.
    model : str or path, default "difusa"
        The Kd model that splits GHI, as for `difusa.separate`.
    step_minutes : float, optional
        The length of the intervals. By default, the timestamps' usual spacing.

    Returns
    -------
    DataFrame
        The table of ``difusa losses``, with a row for each local date. A day with too few good data
        is not judged, and has no expected energy and no loss.

        - ``energy_kwh``: what was logged.
        - ``expected_kwh``: what the healthy plant would have made, with the 90% interval
          ``expected_low`` to ``expected_high``.
        - ``loss_kwh``, ``loss_percent``: expected less logged. Negative is a gain.
        - ``outage_kwh``, ``curtailment_kwh``, ``snow_kwh``, ``fault_kwh``, ``soiling_kwh`` and
          ``unexplained_kwh``: the causes, which sum to the loss.
        - ``clipping_kwh``, ``shade_kwh``: what the plant's design costs, outside that sum.
        - ``soiling_ratio``: 1 is clean.
        - ``flag``: empty, or the day's causes and the faults of its data, joined by semicolons.
        - ``clipped_hours``; ``precipitation`` in mm; and ``part``, the day's role in the fit.

        ``attrs`` has the summary of ``difusa losses --summary``. An estimate in it is a list of the
        value and the ends of its 90% interval. The main keys are:

        - ``findings``: the result in sentences.
        - ``totals``: the sums over the judged days. ``cause_intervals``: each cause's estimate.
        - ``monthly``, ``inverters``, ``faults``: lists of rows, which ``pandas.DataFrame`` takes.
        - ``soiling``, ``degradation``: each with a ``rate``, in percent a day and a year.
        - ``cleaning``: with a price and a cost, the best interval and whether a cleaning pays.

    Other Parameters
    ----------------
    maintenance, repair_clock, subtract_night_offset, shadow_ring : optional
        The logbook and the corrections, as for `difusa.check`.
    thresholds : dict, optional
        Any thresholds of `difusa.check`, such as ``{"closure_tolerance": 0.05}``.

    Raises
    ------
    DifusaError
        If an index has no time zone, the site is unknown, or the data or an option cannot be used.

    Warns
    -----
    DifusaWarning
        Of whatever must be known before trusting the result, such as a sensor that changed.

    See Also
    --------
    difusa.plot.losses, difusa.plot.monthly_losses, difusa.plot.daily_losses : Draw the result.

    References
    ----------
    IEC 61724-1, Photovoltaic system performance, Part 1: Monitoring, defines the performance ratio.

    Examples
    --------
    >>> daily = difusa.losses(difusa.examples.plant().loc["2012"], tilt=45, azimuth=158)
    >>> print(f"{daily['energy_kwh'].sum():.0f} kWh")
    5000 kWh
    >>> months = pandas.DataFrame(daily.attrs["monthly"])
    """
    arguments = Arguments(locals())
    with as_function():
        quality = arguments.quality()
        array, options = arguments.options(Array), arguments.options(LossOptions)
        sources = {
            name: arguments.frame(table, series="power").record
            for name, table in _named(data).items()
        }
        result = plant.losses(sources, array, options, quality, load_model(model))
        issue_warnings(warning("plant", text) for text in cautions(result))
    result.daily.attrs = plain(result.model_dump() | {"findings": findings(result)})
    return result.daily


def _named(data: Data | Sequence[Data] | Mapping[str, Data]) -> dict[str, Data]:
    if isinstance(data, Mapping):
        named = {str(name): table for name, table in data.items()}
    elif isinstance(data, Sequence) and not isinstance(data, str):
        named = {f"table {place}": table for place, table in enumerate(data, 1)}
    else:
        named = {"data": data}
    if not named:
        raise DifusaError("There are no tables. Give one with power.")
    return named
