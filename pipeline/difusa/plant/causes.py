"""The causes of loss, in the order of the tables and figures."""

from typing import NamedTuple


class Cause(NamedTuple):
    """How a cause of loss is shown, and how well it is known."""

    #: In figures, from the palette of Okabe and Ito (2008).
    colour: str
    #: What it means as a day's flag; None if no day is flagged for it.
    meaning: str | None = None
    #: True if it is found in single steps, and not as a daily level.
    event: bool = False
    #: Half the 90% interval of its total: as a share of that, and of the expected energy. Both
    #: were chosen on the simulator's development plants.
    error: float = 0.0
    unseen: float = 0.0
    #: The share of the expected energy that power alone misses of it, at one such plant in twenty.
    missed_alone: float = 0.0


#: What is left of the loss after the other causes.
UNEXPLAINED = "unexplained"
#: With ``_kwh``, these are the columns that add up to ``loss_kwh``.
CAUSES = {
    "outage": Cause(
        "#d55e00",
        "The plant, or a part of it, produced nothing for a while under good irradiance",
        event=True,
        error=0.1,
        unseen=0.001,
        missed_alone=0.01,
    ),
    "curtailment": Cause(
        "#e69f00",
        "Power was held below what the irradiance allowed",
        event=True,
        error=0.12,
        unseen=0.002,
    ),
    "snow": Cause(
        "#56b4e9",
        "The modules were covered from first light, after snow weather",
        event=True,
        error=0.25,
        unseen=0.001,
    ),
    "fault": Cause(
        "#cc79a7",
        "A sudden, lasting drop in output, or stalled trackers",
        error=0.25,
        unseen=0.004,
        missed_alone=0.04,
    ),
    "soiling": Cause("#f0e442", error=0.35, unseen=0.012),
    UNEXPLAINED: Cause("#bbbbbb", unseen=0.005),
}
EVENTS = [name for name, cause in CAUSES.items() if cause.event]
