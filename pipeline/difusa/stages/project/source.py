"""List, for each stage, the source files that it imports and their hashes.

Each stage depends on its list, so a change to the code reruns the stages that use it and no
others, with nothing to keep in step by hand. Naming the files in ``dvc.yaml`` would do the same,
but DVC rewrites its lock file after every stage, and that would take longer than the stages do.
"""

from pathlib import Path

from difusa.core.files import atomic_folder, sha256, write_text
from difusa.stages.common.code_hashes import PACKAGE, STAGES, needed_files


def run() -> None:
    """Write ``data/source/STAGE.txt`` for each stage."""
    lists = {stage: needed_files(module) for stage, module in STAGES.items()}
    lines = {
        file: f"{file.relative_to(PACKAGE).as_posix()} {sha256(file)}\n"
        for file in set().union(*lists.values())
    }
    with atomic_folder(Path("data", "source")) as folder:
        for stage, files in lists.items():
            write_text(folder / f"{stage}.txt", "".join(sorted(lines[file] for file in files)))
