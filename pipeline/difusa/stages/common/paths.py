"""Where each stage writes, relative to the workspace. ``dvc.yaml`` declares the same folders."""

from pathlib import Path

#: Checkpoints. DVC deletes a stage's outputs before it runs, so these lie elsewhere.
CHECKPOINTS = Path(".difusa", "checkpoints")
#: The user's logbooks.
LOGBOOKS = Path("logbooks")


def raw_folder(name: str) -> Path:
    """Where a data set is downloaded to, or a user's files are copied by ``difusa init``."""
    return Path("data", "raw", name)


def station_data(name: str, stage: str) -> Path:
    """The tables that ``stage`` made for a station."""
    return Path("data", "stations", name, stage)


def plant_data(name: str, stage: str) -> Path:
    """The tables that ``stage`` made for a plant."""
    return Path("data", "plants", name, stage)


def model_folder(owner: str, model: str) -> Path:
    """A saved model of a station or plant, or of ``builtin``."""
    return Path("models", owner, model)


def station_chapter(name: str, chapter: str) -> Path:
    """A station's figures and tables on one subject."""
    return Path("reports", "stations", name, chapter)


def plant_chapter(name: str, chapter: str) -> Path:
    """A plant's figures and tables on one subject."""
    return Path("reports", "plants", name, chapter)
