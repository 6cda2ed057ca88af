"""Settings: the defaults here, under `oilcast.toml`, under the environment."""

import os
import re
import tomllib
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from oilcast.vintages.errors import InputError, unknown

URLS = {
    "fred_api": "https://api.stlouisfed.org/fred",
    "fred_csv": "https://fred.stlouisfed.org/graph",
    "alfred_csv": "https://alfred.stlouisfed.org/graph",
    "eia_api": "https://api.eia.gov/v2",
    "eia": "https://www.eia.gov",
    "philadelphia_fed": (
        "https://www.philadelphiafed.org/-/media/FRBP/Assets/Surveys-And-Data/real-time-data"
        "/data-files/xlsx"
    ),
    "dallas_fed": "https://www.dallasfed.org/-/media/Documents/research/igrea",
    "world_bank": "https://www.worldbank.org/en/research/commodity-markets",
    "cftc": "https://www.cftc.gov/files/dea/history",
    "ecb": "https://www.ecb.europa.eu/stats/eurofxref",
    "yahoo": "https://query2.finance.yahoo.com",
}


@dataclass(frozen=True)
class Settings:
    urls: dict[str, str] = field(default_factory=lambda: dict(URLS))
    # Sources to leave out.
    skip: list[str] = field(default_factory=list)
    # Seconds: of silence from a server, for a whole reply, and before the first retry.
    timeout: float = 20.0
    deadline: float = 300.0
    backoff: float = 2.0
    retries: int = 3
    # Scales the pauses between requests that each source asks for.
    pace: float = 1.0
    fred_window: int = 2000
    # Cron expressions, in New York time.
    snapshot_cron: str = "30 19 * * *"
    close_cron: str = "0 6 1 * *"
    prefect_port: int = 4271
    # An address that hears of failures and recoveries. It may hold a secret.
    webhook: str = field(default="", repr=False)


def load_settings() -> Settings:
    """From $OILCAST_CONFIG or ./oilcast.toml, and variables such as OILCAST_URL_EIA."""
    given, defaults = _from_file(), Settings()
    urls = given.pop("urls", {})
    if not isinstance(urls, dict):
        raise InputError("the setting urls must be a table, [urls]")
    names = [each.name for each in fields(Settings) if each.name != "urls"]
    for name in sorted(given.keys() - set(names)):
        raise unknown("setting", name, [*names, "urls"], "it belongs under [urls]" * (name in URLS))
    for name in sorted(urls.keys() - URLS.keys()):
        raise unknown("setting under [urls]", name, URLS)
    values = {}
    for name in names:
        value = os.environ.get(f"OILCAST_{name.upper()}") or given.get(name)
        if value is not None:
            values[name] = _converted(name, value, type(getattr(defaults, name)))
    if not re.fullmatch(r"(https?://\S+)?", values.get("webhook", "")):
        raise InputError("the setting webhook must be an address, with http:// or https://")
    return Settings({name: _url(name, urls) for name in URLS}, **values)


def _from_file() -> dict[str, Any]:
    named = os.environ.get("OILCAST_CONFIG")
    path = Path(named or "oilcast.toml")
    if not named and not path.exists():
        return {}
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def _url(name: str, from_file: dict[str, object]) -> str:
    url = str(os.environ.get(f"OILCAST_URL_{name.upper()}") or from_file.get(name, URLS[name]))
    if not url.startswith(("http://", "https://")) or len(url.split()) > 1:
        raise InputError(f"the address of {name} must start with http:// or https://, not {url!r}")
    return url.rstrip("/")


def _converted(name: str, value: Any, kind: type) -> Any:
    try:
        converted = kind(
            value.replace(",", " ").split() if kind is list and value == str(value) else value
        )
    except (TypeError, ValueError):
        raise InputError(f"the setting {name} must be a {kind.__name__}, not {value!r}") from None
    if kind in (int, float):
        may_be_zero = name in ("backoff", "retries", "pace")
        too_large = name == "fred_window" and converted > Settings.fred_window
        if too_large or not (converted > 0 or (may_be_zero and converted == 0)):
            raise InputError(f"the setting {name} can't be {value!r}")
    return converted
