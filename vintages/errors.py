"""Errors whose message is meant for the user."""

import difflib
from collections.abc import Iterable

_MOST_LISTED = 30


class OilcastError(Exception):
    """A request that can't be met. The message names the cause."""


class InputError(OilcastError):
    """A file or an argument can't be understood."""


class StoreError(OilcastError):
    """The store is absent, busy, damaged or of a newer format."""


class Unavailable(OilcastError):
    """A vintage lacks data, or has only stale data. The backtest records it as a skip."""


def unknown(kind: str, name: object, known: Iterable[str], advice: str = "") -> InputError:
    """Suggests the nearest of the `known` names, or else lists them. `advice` goes last."""
    names = list(dict.fromkeys(known))
    listed = f"; choose from {', '.join(names)}" * (0 < len(names) <= _MOST_LISTED)
    hint = suggestion(str(name), names) or listed
    return InputError(f"there is no {kind} {name!r}{hint}" + f" ({advice})" * bool(advice))


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message, or nothing."""
    near = nearest(name, known)
    return f"; did you mean {' or '.join(near)}?" * bool(near)


def nearest(name: str, known: Iterable[str]) -> list[str]:
    """Up to three names that are about as like `name` as any, or that it is a part of."""
    wanted, names = name.lower(), list(known)
    likeness = {each: difflib.SequenceMatcher(None, each.lower(), wanted).ratio() for each in names}
    best = max(likeness.values(), default=0)
    alike = [each for each in names if likeness[each] >= max(0.6, best - 0.05)]
    holding = [each for each in names if len(wanted) > 2 and wanted in each.lower()]
    return sorted(dict.fromkeys(alike + holding), key=lambda each: -likeness[each])[:3]
