"""The causes of loss, in the order of the tables and figures."""

from typing import NamedTuple


class Cause(NamedTuple):
    """How a cause of loss is shown."""

    #: In figures, from the palette of Okabe and Ito (2008).
    colour: str
    #: What it means as a day's flag; None if no day is flagged for it.
    meaning: str | None = None
    #: True if it is found in single steps, and not as a daily level.
    event: bool = False


#: What is left of the loss after the other causes.
UNEXPLAINED = "unexplained"
#: With ``_kwh``, these are the columns that add up to ``loss_kwh``.
CAUSES = {
    "outage": Cause(
        "#d55e00",
        "The plant, or a part of it, produced nothing for a while under good irradiance",
        event=True,
    ),
    "curtailment": Cause("#e69f00", "Power was held below what the irradiance allowed", event=True),
    "snow": Cause(
        "#56b4e9", "The modules were covered from first light, after snow weather", event=True
    ),
    "fault": Cause("#cc79a7", "A sudden, lasting drop in output"),
    "soiling": Cause("#f0e442"),
    UNEXPLAINED: Cause("#bbbbbb"),
}
EVENTS = [name for name, cause in CAUSES.items() if cause.event]
