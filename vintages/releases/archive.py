"""All releases in memory, and what of them was known on a day."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.catalogue.series import CATALOGUE, Series
from oilcast.vintages.readers.statements import days
from oilcast.vintages.releases.known import Known
from oilcast.vintages.releases.rows import in_order

_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class _Log:
    """Releases in order of period, then of release. A withdrawal is NaN."""

    periods: Days
    values: Floats
    released: Days
    assumed: NDArray[np.bool_]
    editions: Days

    @cached_property
    def _only_grows(self) -> bool:
        """As most market prices do: each period comes once, in its turn, and is never withdrawn."""
        in_turn = (np.diff(self.periods) > 0) & (np.diff(self.released) >= 0)
        return bool(in_turn.all()) and not np.isnan(self.values).any()

    def standing(self, day: date, strict: bool) -> NDArray[np.intp]:
        """The rows in force on a day."""
        released, today = self.released.view(np.int64), day.toordinal() - _EPOCH
        if self._only_grows and not strict:
            return np.arange(released.searchsorted(today, "right"))
        out = released <= today
        rows = np.flatnonzero(out & ~self.assumed if strict else out)
        periods = self.periods.view(np.int64)[rows]
        rows = rows[np.append(periods[1:] != periods[:-1], True)[: len(rows)]]
        return np.compress(~np.isnan(self.values[rows]), rows)


@dataclass(frozen=True)
class Track:
    """The measurements of one series through time, or the issues of a publisher's forecast."""

    levels: _Log
    links: _Log
    estimates: "Track | None" = None
    forecasts: "Track | None" = None

    def as_of(self, day: date, strict: bool = False) -> Known:
        known = self._known(self.levels.standing(day, strict), self.links.standing(day, strict))
        if not (self.estimates or self.forecasts):
            return known
        estimates, forecasts = (
            track.as_of(day, strict) if track else None
            for track in (self.estimates, self.forecasts)
        )
        return replace(known, estimates=estimates, forecasts=forecasts)

    def logs(self) -> Iterator[tuple[str, _Log]]:
        yield from (("level", self.levels), ("link", self.links))
        for status, track in (("estimated", self.estimates), ("forecast", self.forecasts)):
            if track:
                yield from ((f"{status} {kind}", log) for kind, log in track.logs())

    def first_releases(self) -> Known:
        measured = np.flatnonzero(~np.isnan(self.levels.values))
        _, first = np.unique(self.levels.periods[measured], return_index=True)
        return self._known(measured[first], measured[:0])

    def _known(self, rows: NDArray[np.intp], link_rows: NDArray[np.intp]) -> Known:
        log, links = self.levels, np.full(len(rows), np.nan)
        # Integers are gathered and compared much faster than dates.
        periods, editions = (days.view(np.int64)[rows] for days in (log.periods, log.editions))
        if len(link_rows):
            linked = self.links.periods.view(np.int64)[link_rows]
            _, here, there = np.intersect1d(periods, linked, True, return_indices=True)
            links[here] = self.links.values[link_rows[there]]
        day = log.periods.dtype
        return Known(
            periods.view(day), log.values[rows], log.assumed[rows], editions.view(day), links
        )


@dataclass(frozen=True)
class Archive:
    """Everything ever released. Forecasters never see it, only snapshots cut from it."""

    tracks: Mapping[str, Track]
    catalogue: Mapping[str, Series] = field(default_factory=CATALOGUE.copy)

    @classmethod
    def from_releases(
        cls, releases: pd.DataFrame, catalogue: Mapping[str, Series] = CATALOGUE
    ) -> "Archive":
        codes, names = pd.factorize(releases["series"], sort=True)
        forward = np.array([catalogue[name].forward for name in names], bool)[codes]
        status = releases["status"]
        periods, released = days(releases["period"]), days(releases["released"])
        estimated, forecast = ((status == each).to_numpy() for each in ("estimated", "forecast"))
        factual = status.isin(["measured", "withdrawn"])
        used = np.where(forward, forecast, factual | estimated | forecast)
        # Each series has six logs: levels and links, then those of its estimates and its forecasts.
        logs = 6 * codes + 2 * estimated + 4 * (forecast & ~forward)
        logs += (releases["kind"] == "link").to_numpy()
        order = np.flatnonzero(used)
        order = order[logs[order].astype(np.uint16).argsort(kind="stable")]
        keys = (logs, periods, released, releases["sequence"].to_numpy())
        order = order[in_order(*(key[order] for key in keys))]
        assumed = (releases["basis"] == "assumed").to_numpy()
        values, editions = releases["value"].to_numpy(), days(releases["edition"])
        parts = np.split(order, np.searchsorted(logs[order], np.arange(1, 6 * len(names))))
        made = [
            _Log(periods[at], values[at], released[at], assumed[at], editions[at]) for at in parts
        ]
        tracks = {}
        for at, name in enumerate(names):
            facts, *guesses = (Track(made[k], made[k + 1]) for k in range(6 * at, 6 * at + 6, 2))
            estimates, forecasts = (each if len(each.levels.values) else None for each in guesses)
            tracks[name] = replace(facts, estimates=estimates, forecasts=forecasts)
        return cls(tracks, catalogue)

    def as_of(self, day: date, strict: bool = False) -> dict[str, Known]:
        known = {name: track.as_of(day, strict) for name, track in self.tracks.items()}
        return {name: series for name, series in known.items() if len(series.values)}

    def only(self, names: Iterable[str]) -> "Archive":
        return replace(self, tracks={n: self.tracks[n] for n in names if n in self.tracks})

    def without_estimates(self) -> "Archive":
        """With none of the publishers' estimates and forecasts by which a vintage is nowcast."""
        tracks = {name: Track(track.levels, track.links) for name, track in self.tracks.items()}
        return replace(self, tracks=tracks)

    @cached_property
    def modelled(self) -> "Archive":
        """The part that our own models read."""
        return self.only(name for name in self.tracks if self.catalogue[name].modelled)

    def digest(self, day: date) -> str:
        """A hash of everything released by this day, and of nothing later."""
        released, running_sum = self._running_hash
        return f"{running_sum[np.searchsorted(released, np.datetime64(day), 'right')]:016x}"

    @cached_property
    def _running_hash(self) -> tuple[Days, NDArray[np.uint64]]:
        released, hashes = [np.array([], "datetime64[D]")], [np.zeros(1, np.uint64)]
        for name, track in self.tracks.items():
            for kind, log in track.logs():
                salt = hashlib.sha256(f"{name} {kind}".encode()).digest()[:8]
                mixed = np.full(len(log.values), int.from_bytes(salt), np.uint64)
                fields = [log.periods, log.released, log.values, log.assumed.astype(np.uint64)]
                # Of all series only OECD stocks depend on which edition spoke.
                fields += [log.editions] if name == "oecd_petroleum_stocks" else []
                for column in fields:
                    mixed = pd.util.hash_array(mixed ^ column.view(np.uint64))
                released.append(log.released)
                hashes.append(mixed)
        days_out = np.concatenate(released)
        order = np.argsort(days_out.view(np.int64), kind="stable")
        return days_out[order], np.cumsum(np.concatenate(hashes)[np.append(0, order + 1)])
