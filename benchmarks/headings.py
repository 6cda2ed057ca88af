"""Plain headings for the tables of the results page."""

import re

from oilcast.vintages.catalogue.targets import LABELS

_HEADINGS = {
    "target": "Price",
    "market": "Price",
    "n": "Forecasts scored",
    "crps": "CRPS",
    **{f"coverage_{band}": f"Inside the {band}% band" for band in (50, 80, 90)},
    "in_report": "Mean revision",
    "post_report": "Mean revision still to come",
    "in_report_sd": "Spread of revisions",
    "post_report_sd": "Spread of those to come",
    **{count: f"After the {count} revision" for count in ("first", "second", "third")},
    "revisions": "Times revised",
    "mean_absolute": "Mean size of the whole revision",
    "bias_p": "p-value of the bias",
}
_TARGET = re.compile(rf"^({'|'.join(LABELS)})\b")
_HORIZON = re.compile(r"\bh = (\d+(?:-\d+)?)")


def plainly(frame):
    """With prices by their labels, horizons in months, and models and series as code."""
    cells = {name: frame[name].map(_labelled) for name in {"target", "market", "curve"} & {*frame}}
    for name in {"model", "series", "against"} & {*frame}:
        cells[name] = frame[name].str.replace(r"^\w+", r"`\g<0>`", regex=True)
    return frame.assign(**cells).rename(columns=_heading)


def _labelled(text):
    return _TARGET.sub(lambda match: LABELS[match[0]], text)


def _heading(name):
    text = _labelled(_HEADINGS.get(name, name))
    text = _HORIZON.sub(lambda match: f"{match[1]} month{'s' * (match[1] != '1')}", text)
    return text[:1].upper() + text[1:]
