"""A series to download. These options are never stored, since they may hold a key."""

from datetime import date
from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator, model_validator

from difusa.core.errors import OptionError
from difusa.options.base import Options


class FetchOptions(Options):
    """The provider, the place and the years."""

    provider: Literal["nasa-power", "pvgis", "cams", "nsrdb"]
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    altitude: float | None = Field(None, ge=-500, le=9000)
    start: int | None = Field(None, ge=1980)
    end: int | None = Field(None, ge=1980)
    url: str | None = None
    api_key: SecretStr | None = None
    email: SecretStr | None = None

    @field_validator("url")
    @classmethod
    def _a_server(cls, url: str) -> str:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.query:
            raise ValueError("should start with http:// or https://, and have no query.")
        return url

    @model_validator(mode="after")
    def _past_years(self) -> Self:
        for key, year in {"start": self.start, "end": self.end}.items():
            if year and year > date.today().year:
                raise OptionError(key, f"{year} has not begun.")
        if self.start and self.end and self.end < self.start:
            raise OptionError("end", f"{self.end} is before the start, {self.start}.")
        return self

    @property
    def secrets(self) -> dict[str, str]:
        """The key and the e-mail address, if they were given."""
        given = {"api_key": self.api_key, "email": self.email}
        texts = {key: each.get_secret_value().strip() for key, each in given.items() if each}
        return {key: text for key, text in texts.items() if text}
