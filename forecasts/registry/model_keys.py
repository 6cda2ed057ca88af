"""The code and the data that can change a model's forecasts. Other models' own code can't."""

import uuid
from collections.abc import Sequence

from oilcast.forecasts.combinations.definitions import COMBINATIONS
from oilcast.forecasts.registry.roster import Model, about, forecaster_names, model_names
from oilcast.forecasts.structural import papers_with
from oilcast.vintages.keys import VINTAGES_CODE, code_key, key_of
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff

FORECASTS_CODE = (*VINTAGES_CODE, "models", "forecasts")
_READERS_OF_RESULTS = (
    *("attribution", "evaluation", "pass_through", "rounds", "scenarios", "tables", "user_models"),
    "words.py",
)


def left_out(name: str) -> list[str]:
    """The places in FORECASTS_CODE that this model doesn't use."""
    own = [name, *(COMBINATIONS[name].members if name in COMBINATIONS else ())]
    used = {*own, *(base for each in own for base in about(each).builds_on)}
    places = [f"forecasts/{reader}" for reader in _READERS_OF_RESULTS]
    for paper in papers_with("tables"):
        places += [f"forecasts/structural/{paper}/{file}.py" for file in ("tables", "figures")]
    for other in {*forecaster_names(), *papers_with("tables")} - used:
        places += [f"forecasts/forecasters/{other}.py", f"forecasts/structural/{other}"]
        places.append(f"models/{other}")
    return sorted(places)


def code_keys(models: Sequence[Model], origin: int) -> dict[str, str]:
    """`origin` is where the record of past errors begins. A user's model may use any of ours."""
    keys: dict[str, str] = {}
    for model in models:
        parts: list[object] = [model.own and (model.own.key or uuid.uuid4())]
        if model.combination and not model.is_ours:
            parts = [model.combination, *(keys[name] for name in model.combination.members)]
        code = code_key(FORECASTS_CODE, left_out(model.name) if model.is_ours else [])
        keys[model.name] = key_of(code, *parts, origin)
    return keys


def inputs_key(model: str, cutoff: Cutoff, archive: Archive) -> str:
    """The data that can change a model's forecast. One of a user's may read any series."""
    return cutoff.inputs(archive.modelled if model in model_names() else archive)
