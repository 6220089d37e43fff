"""The policies and settings, as the build describes them. Python keeps no copy of either."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import cache
from typing import Any, TypedDict, Union

from pagelab import paths
from pagelab.errors import UsageError, unknown

Value = Union[int, str]


class Policy(TypedDict):
    name: str
    summary: str
    needs: list[str]
    conventions: list[str]  # the settings that change its answers
    legend: str  # what its note on a frame means
    ticks: bool
    hand: bool
    shrinks: bool  # it gives frames back


class Setting(TypedDict):
    name: str
    help: str
    choices: list[str] | None
    lowest: int
    highest: int
    default: Value
    boot_only: bool


@cache
def _description() -> Any:
    return json.loads(paths.DESCRIPTION.read_bytes())


@cache
def policies() -> dict[str, Policy]:
    return {entry["name"]: entry for entry in _description()["policies"]}


@cache
def settings() -> dict[str, Setting]:
    return {entry["name"]: entry for entry in _description()["settings"]}


def default(name: str) -> Value:
    """What a setting, or "policy", is when nobody sets it."""
    if name == "policy":
        return str(_description()["default_policy"])
    return settings()[name]["default"]


def policy(name: str) -> Policy:
    """The policy that a user means by `name`, in any letter case."""
    found = policies().get(name.strip().lower())
    if not found:
        raise unknown("policy", name, policies())
    return found


def parse_number(name: str, text: str, lowest: int, highest: int) -> int:
    digits = text.strip()
    if not (digits.isdecimal() and len(digits) < 20 and lowest <= int(digits) <= highest):
        raise UsageError(f"{name} must be a whole number from {lowest} to {highest}, not {text!r}")
    return int(digits)


def parse_value(name: str, text: str) -> Value:
    """Checks a value against the table, so that a slip is caught before anything boots."""
    if name == "policy":
        return policy(text)["name"]
    if name not in settings():
        raise unknown("setting", name, ["policy", *settings()])
    setting, word = settings()[name], text.strip().lower()
    if setting["choices"]:
        if setting["choices"] == ["off", "on"]:
            word = {"0": "off", "1": "on"}.get(word, word)
        if word not in setting["choices"]:
            raise unknown(f"value of {name}", text, setting["choices"])
        return word
    digits = {"off": "0", "on": "1"}.get(word, text)
    return parse_number(name, digits, setting["lowest"], setting["highest"])


def parse_settings(words: Iterable[str]) -> dict[str, Value]:
    """Reads KEY=VALUE words; of two for one key, the later wins."""
    values = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals:
            raise UsageError(f"cannot read the setting {word!r}: expected KEY=VALUE")
        name = key.strip().lower().replace("-", "_")
        values[name] = parse_value(name, text)
    return values
