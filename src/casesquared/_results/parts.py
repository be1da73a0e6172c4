"""Messages, notices and reasons ↔ JSON. Each is stored in words, and again in its typed parts."""

from dataclasses import fields
from typing import Any, get_args

from casesquared._base.messages import Message, Part
from casesquared._base.notices import Notice, Reason

Json = dict[str, Any]
SAID = ("finding", "remedy", "private")
"""The fields of a notice that are messages."""
_KINDS = {kind.__name__.lower(): kind for kind in get_args(Part) if kind is not str}


def written_message(message: Message) -> list[str | Json]:
    """Plain words are a string, and any other part is an object that names its kind."""
    return [
        str(part) if isinstance(part, str) else {"part": type(part).__name__.lower(), **vars(part)}
        for part in message.parts
    ]


def loaded_message(stored: list[str | Json]) -> Message:
    def part(each: Json) -> Part:
        kind = _KINDS[each["part"]]
        found: Part = kind(*(each[field.name] for field in fields(kind)))
        return found

    return Message(each if isinstance(each, str) else part(each) for each in stored)


def written_notice(notice: Notice) -> Json:
    parts = {key: written_message(getattr(notice, key)) for key in SAID}
    return {key: str(said) for key, said in vars(notice).items()} | {"parts": parts}


def loaded_notice(stored: Json) -> Notice:
    return Notice(stored["kind"], *(loaded_message(stored["parts"][key]) for key in SAID))


def written_reason(reason: Reason, **counts: int) -> Json:
    why = {"kind": reason.kind, "column": reason.column, "sign": reason.sign, "value": reason.value}
    return {"reason": str(reason), **counts, "why": why}


def loaded_reason(stored: Json) -> Reason:
    why = stored["why"]
    return Reason(stored["reason"], why["kind"], why["column"], why["sign"], why["value"])
