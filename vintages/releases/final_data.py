"""An archive without revisions, to measure what they are worth. Forecasts on it see the future."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import months_of
from oilcast.vintages.releases.archive import Archive, Track
from oilcast.vintages.releases.known import Known
from oilcast.vintages.releases.monthly import Monthly


def with_final_values(archive: Archive) -> Archive:
    """Each period comes out on the day that it did, but with the value that it has today."""
    tracks = dict(archive.tracks)
    for name, track in archive.tracks.items():
        series, final = archive.catalogue[name], track.as_of(date.max)
        if series.traded or series.forward or not len(final.values):
            continue
        values = (
            Monthly.from_known(final).at(months_of(final.periods))
            if series.chained
            else final.values
        )
        first = np.searchsorted(track.levels.periods, final.periods)
        releases = {
            "period": final.periods,
            "value": values,
            "released": track.levels.released[first],
            "edition": final.editions,
        }
        constants = {"series": name, "kind": "level", "basis": "assumed", "status": "measured"}
        frame = pd.DataFrame(releases | constants).assign(sequence=0)
        made = Archive.from_releases(frame, archive.catalogue)
        estimates, forecasts = (
            guesses and _exact(guesses, replace(final, values=values))
            for guesses in (track.estimates, track.forecasts)
        )
        tracks[name] = replace(made.tracks[name], estimates=estimates, forecasts=forecasts)
    return Archive(tracks, archive.catalogue)


def _exact(guesses: Track, final: Known) -> Track:
    """Guesses that hit the final value, where there is one yet. Those need no chaining.

    Forecasts stay as they were beyond the month after their issue, the last that they can nowcast.
    """
    levels, links = guesses.levels, guesses.links
    nowcast = months_of(levels.periods) <= months_of(levels.editions) + 1
    exact = np.where(nowcast, final.at(levels.periods), np.nan)
    return Track(
        replace(levels, values=np.where(np.isnan(exact), levels.values, exact)),
        replace(links, values=np.where(np.isnan(final.at(links.periods)), links.values, np.nan)),
    )
