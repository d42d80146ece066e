"""Put a packaged or pinned data set in a raw folder."""

import shutil

from difusa.core.files import atomic_folder
from difusa.stages.common import paths
from difusa.studies.datasets import dataset_files


def run(name: str) -> None:
    """Copy the data set's checked files into ``data/raw/NAME``."""
    with atomic_folder(paths.raw_folder(name)) as folder:
        for file_name, source in dataset_files(name).items():
            (folder / file_name).parent.mkdir(exist_ok=True)
            shutil.copyfile(source, folder / file_name)
