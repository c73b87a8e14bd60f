"""What can be said of a model without running it."""

import json
from collections.abc import Mapping
from typing import Any, Unpack

from saltus._display import Printed, text_width
from saltus._errors import warn
from saltus._request import CheckOptions, Model, Request, Sweep, refuse_unknown


class Check(Printed):
    """What `check` found. It prints as the command's text: parameters, loads and exact values."""

    def __init__(self, document: str, text: str) -> None:
        self._json = document
        self._text = text

    def __str__(self) -> str:
        return self._text.rstrip("\n")

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `saltus check --json`, as dicts and lists."""
        document: dict[str, Any] = json.loads(self._json)
        return document


def check(
    model: Model,
    *,
    parameters: Mapping[str, Any] | None = None,
    sweep: Sweep | None = None,
    **options: Unpack[CheckOptions],
) -> Check:
    """Finds a model's errors, loads and exact values, without running it.

    The arguments are those of `run`. Of its options it takes `data`, `scenarios`, `duration`, `warmup` and
    `max_events`; and `seed` and `replay`, which pick what the model builds at random.

    Raises:
        ModelError: With all the errors that can be found, each with its place.
    """
    refuse_unknown(check, options, CheckOptions.__optional_keys__)
    job = Request(dict(options, parameters=parameters, sweep=sweep)).load(model)
    document, text, warnings = job.inspect(text_width())
    warn(warnings, stacklevel=2)
    return Check(document, text)
