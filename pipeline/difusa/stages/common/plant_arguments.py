"""What each of a plant's stages is given of ``params.yaml``; see `arguments`."""

from typing import Any

from difusa.options.params import Params
from difusa.options.plant import Array


def plant_arguments(params: Params, name: str) -> dict[str, dict[str, Any]]:
    """The keyword arguments of each stage, by its name."""
    params, plant = params.overridden("plants", name), params.plants[name]
    place = plant.model_dump(include={"latitude", "longitude", "altitude"})
    sources = {
        key: source.model_copy(
            update={field: place[field] for field in place if getattr(source, field) is None}
            | {"credit": ""}
        )
        for key, source in plant.sources.items()
    }

    def array(*keys: str) -> Array:
        return Array(**plant.model_dump(include={"baseline", *keys}))

    # The shared section's `repair_clock` is the stations'. Stored workspaces hold it as false,
    # and their plants rely on the repair.
    repair_clock = params.quality.repair_clock or "repair_clock" not in plant.quality
    tables = {"folder": plant.folder, "prepared": plant.prepared}
    return {
        "plant_ingest": tables | {"sources": sources},
        "plant_quality": {
            "sources": list(sources),
            "capacity_kw": plant.capacity_kw,
            "options": params.quality.model_copy(update={"repair_clock": repair_clock}),
        },
        "plant_separate": {
            "array": array("tilt", "azimuth", "orientations", "tracker", "max_angle", "gcr"),
            "kd_model": plant.kd_model,
        },
        "power": tables | {"starts": params.power.starts},
        "losses": tables
        | {
            "array": array("capacity_kw", "inverter_kw", "cleanings"),
            "options": params.losses,
        },
        "chapter_power": {"shown": params.power.shown},
    }
