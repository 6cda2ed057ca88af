"""The sets of inputs: all that a store holds, or what a new install with no key would fetch."""

from typing import Literal, get_args

from oilcast.vintages.errors import InputError

Inputs = Literal["all", "public"]


def is_public(inputs: str) -> bool:
    if inputs not in get_args(Inputs):
        raise InputError(f"inputs must be {' or '.join(get_args(Inputs))}, not {inputs!r}")
    return inputs == "public"
