"""Put a packaged or pinned data set in a raw folder."""

import shutil

from difusa.core.files import atomic_folder
from difusa.stages.common import paths
from difusa.studies import r_data
from difusa.studies.datasets import dataset_files


def run(name: str) -> None:
    """Copy the data set's checked files into ``data/raw/NAME``, R's data frames as CSV."""
    with atomic_folder(paths.raw_folder(name)) as folder:
        for file_name, source in dataset_files(name).items():
            (folder / file_name).parent.mkdir(exist_ok=True)
            if source.suffix in r_data.SUFFIXES:
                table = r_data.read_data_frame(source)
                table.to_csv((folder / file_name).with_suffix(".csv"), index=False)
            else:
                shutil.copyfile(source, folder / file_name)
