"""An archive without revisions, to measure what they are worth. Forecasts on it see the future."""

from datetime import date

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import months_of
from oilcast.vintages.releases.archive import Archive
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
        tracks |= Archive.from_releases(
            pd.DataFrame(releases | constants).assign(sequence=0), archive.catalogue
        ).tracks
    return Archive(tracks, archive.catalogue)
