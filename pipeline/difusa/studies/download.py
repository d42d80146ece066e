"""Pinned files: downloaded by pooch, checked against their SHA-256, and cached."""

import os
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import pooch
import requests
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader

from difusa.core.console import progress
from difusa.core.errors import DifusaError
from difusa.core.files import sha256

ORIGIN = "https://raw.githubusercontent.com"
TIMEOUT_SECONDS = 30
#: How often pooch repeats a request that fails, or whose file is cut or altered.
RETRIES = 4
#: The longest pause that a busy server may ask for in its Retry-After.
LONGEST_PAUSE_SECONDS = 300


@dataclass(frozen=True)
class Pin:
    """One file of a public repository, at one commit."""

    #: OWNER/REPOSITORY/COMMIT/PATH
    path: str
    size: int
    sha256: str

    def matches(self, file: Path) -> bool:
        """Whether ``file`` is this file, whole."""
        return file.is_file() and file.stat().st_size == self.size and sha256(file) == self.sha256


def cache_folder() -> Path:
    """Where downloads are kept: ``DIFUSA_CACHE``, or ``~/.cache/difusa``."""
    return Path(os.environ.get("DIFUSA_CACHE") or Path.home() / ".cache" / "difusa")


def fetch(pins: Collection[Pin], title: str = "") -> list[Path]:
    """A checked local copy of each file, from ``DIFUSA_MIRROR`` if that is set, else GitHub."""
    origin = os.environ.get("DIFUSA_MIRROR") or ORIGIN
    remote = origin.startswith(("http://", "https://"))
    folder = cache_folder() if remote else Path(origin)
    needed = [pin for pin in pins if not pin.matches(folder / pin.path)]
    if needed and not remote:
        raise DifusaError(
            f"{folder / needed[0].path} is missing, or its SHA-256 differs from the pinned one. "
            "Put DIFUSA_MIRROR right, or unset it to download."
        )
    if needed:
        pooch.get_logger().setLevel("WARNING")
        with requests.Session() as session, ThreadPoolExecutor(max_workers=4) as pool:
            done = pool.map(lambda pin: _download(session, origin, pin), needed)
            list(progress(done, title, len(needed)))
    return [folder / pin.path for pin in pins]


def _download(session: requests.Session, origin: str, pin: Pin) -> None:
    def transfer(url: str, file: str, _: pooch.Pooch) -> None:
        response = session.get(url, stream=True, timeout=TIMEOUT_SECONDS)
        with response, Path(file).open("wb") as output:
            if not response.ok:
                Retry(retry_after_max=LONGEST_PAUSE_SECONDS).sleep_for_retry(response.raw)
            if response.status_code == requests.codes.not_found:
                raise FileNotFoundError("404 Not Found")  # pooch does not repeat this one
            response.raise_for_status()
            for chunk in response.iter_content(1 << 16):
                if output.tell() > pin.size:
                    break
                output.write(chunk)

    url, target = f"{origin.rstrip('/')}/{quote(pin.path)}", cache_folder() / pin.path
    target.parent.mkdir(parents=True, exist_ok=True)
    cache = pooch.Pooch(target.parent, "", retry_if_failed=RETRIES)
    cache.registry[target.name], cache.urls[target.name] = pin.sha256, url
    try:
        cache.fetch(target.name, downloader=transfer)
    except (OSError, ValueError, InvalidHeader) as error:
        raise DifusaError(
            f"Could not download {url}: {str(error).rstrip('.')}. Check the network, or set "
            "DIFUSA_MIRROR to a folder or address that has the file."
        ) from None
