"""How pvlib's requests reach a server: with a time limit, retries, and errors without secrets."""

import re
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, quote_plus, urljoin, urlsplit

import numpy as np
import requests

from difusa.core.errors import DifusaError

#: Seconds to connect, and to wait for an answer. CAMS computes twenty years in a few minutes.
_TIMEOUT = (20, 600)
#: Too many requests; a failing gateway; and PVGIS's "site is overloaded".
_TRY_AGAIN = (429, 502, 503, 504, 529)
#: Seconds before each new attempt, unless the server names them; and the most that it may name.
_WAITS, _LONGEST_WAIT = (2, 5, 15), 60
#: Where the providers' JSON has the cause of an error.
_MESSAGE_KEYS = ("messages", "errors", "error", "message", "detail", "msg")


@dataclass(frozen=True)
class Transport:
    """The way to one provider."""

    provider: str
    #: A text that every answer with data has.
    signature: str
    #: Another server, or with a path another endpoint.
    url: str | None
    secrets: Sequence[str]

    def get(self, url: str, params: dict[str, Any], **_: Any) -> requests.Response:
        """Stand in for `requests.get` in pvlib's functions, which take no session.

        Some drop the status or set no time limit, some put the key into their errors, and
        `read_cams` never returns from a page that is not CAMS's.
        """
        address = self._address(url)
        for usual in (*_WAITS, None):
            response = self._send(address, params)
            stated = response.headers.get("Retry-After", "")
            wait = int(stated) if stated.isdecimal() else usual or 0
            if response.status_code not in _TRY_AGAIN or usual is None or wait > _LONGEST_WAIT:
                break
            time.sleep(wait)
        if response.ok and self.signature.encode() in response.content:
            return response
        status = f"HTTP {response.status_code}"
        if response.status_code in _TRY_AGAIN:
            what = f"is busy, or your limit is reached ({status}). Try again later."
        else:
            what = "sent no series." if response.ok else f"refused the request ({status})."
        cause = self._without_secrets(_cause(response))[:400]
        raise DifusaError(f"{self.provider} {what}" + (f" It says: {cause}" if cause else ""))

    def _address(self, url: str) -> str:
        if self.url is None:
            return url
        usual = urlsplit(url)
        has_path = urlsplit(self.url).path.strip("/")
        if has_path and not self.url.endswith("/"):
            endpoint = self.url
        else:
            endpoint = urljoin(self.url, usual.path.rpartition("/")[2] if has_path else usual.path)
        return endpoint + (f"?{usual.query}" if usual.query else "")

    def _send(self, address: str, params: dict[str, Any]) -> requests.Response:
        try:
            return requests.request("GET", address, params=params, timeout=_TIMEOUT)
        except requests.RequestException as error:  # its text has the query, and so the key
            raise DifusaError(
                f"No whole answer came from {self.provider} at {urlsplit(address).hostname} "
                f"({type(error).__name__}). Check the connection, and try again."
            ) from None

    def _without_secrets(self, text: str) -> str:
        for secret in self.secrets:
            for form in (secret, quote_plus(secret), quote(quote_plus(secret))):
                text = re.sub(re.escape(form), "***", text, flags=re.IGNORECASE)
        return text


def _cause(response: requests.Response) -> str:
    """What the provider says of an error, on one printable line."""
    said = re.findall(r"ExceptionText>([^<]+)</", response.text)
    with suppress(ValueError):
        said = [str(response.json(object_hook=_messages))]
    return "".join(filter(str.isprintable, " ".join(" ".join(said).split())))


def _messages(content: dict[str, Any]) -> str:
    found = (content[key] for key in _MESSAGE_KEYS if content.get(key))
    return " ".join(str(text) for each in found for text in np.ravel(each))
