"""Turns a TOML file's text into typed keys, and says where a bad one stands."""

import re
import tomllib
from typing import Any, TypeAlias, TypeVar

import msgspec
from msgspec import inspect

from advisor.errors import InputError, nearest, quoted
from advisor.text import fold

S = TypeVar("S")
Key: TypeAlias = tuple[str | int, ...]


class BadKeyError(Exception):
    def __init__(self, key: Key, cause: str) -> None:
        self.key, self.cause = key, cause

    def located(self, text: str, origin: str) -> InputError:
        line = _line_of(self.key, text)
        path = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part[:80]}" for part in self.key)
        return InputError(f"{origin}{f', line {line}' if line else ''}: {path[1:]}: {self.cause}")


def _read_toml(text: str, origin: str) -> dict[str, Any]:
    # Text that was pasted from a web page or a word processor is spaced with no-break spaces.
    for attempt in (text, text.replace("\u00a0", " ")):
        try:
            return tomllib.loads(attempt)
        except (ValueError, RecursionError) as error:
            cause = str(error)
    raise InputError(f"{origin}: not valid TOML: {cause}")


def read_keys(text: str, origin: str, schema: type[S], newest_format: int) -> S:
    """Raises BadKeyError, for the caller to locate."""
    raw = _read_toml(text, origin)
    version = raw.get("format")
    if type(version) is not int or version < 1:
        raise BadKeyError(("format",), f"the file starts with format = {newest_format}")
    if version > newest_format:
        raise BadKeyError(
            ("format",), f"format {version} is from a newer tld-advisor; this one reads {newest_format}"
        )
    try:
        return msgspec.convert(raw, schema)
    except msgspec.ValidationError:
        # msgspec's own message leaves out which fault it means.
        return msgspec.convert(_checked(raw, inspect.type_info(schema), ()), schema)


def _checked(value: Any, kind: inspect.Type, key: Key) -> Any:
    """The value with fixed words in their proper letter case, or an error that names the key."""
    if isinstance(kind, inspect.UnionType):
        kind = kind.types[0]  # TOML has no null
    match kind:
        case inspect.StructType():
            return _checked_section(_of_type(value, dict, "a table", key), kind, key)
        case inspect.DictType():
            items = _of_type(value, dict, "a table", key).items()
            table = {
                _checked(name, kind.key_type, (*key, name)): _checked(item, kind.value_type, (*key, name))
                for name, item in items
            }
            if len(table) < len(items):
                raise BadKeyError(key, "two entries differ only in letter case")
            return table
        case inspect.ListType():
            length = len(_of_type(value, list, "a list", key))
            least, most = kind.min_length or 0, kind.max_length or length
            if not least <= length <= most:
                raise BadKeyError(key, f"must have from {least} to {most} items")
            return [_checked(item, kind.item_type, (*key, index)) for index, item in enumerate(value)]
        case inspect.LiteralType():
            for word in kind.values:
                if fold(str(word)) == fold(str(value)):
                    return word
            raise BadKeyError(key, f"must be one of {', '.join(map(str, kind.values))}, not {quoted(value)}")
        case inspect.FloatType() | inspect.IntType():
            return _checked_number(value, kind, key)
        case inspect.BoolType():
            return _of_type(value, bool, "true or false", key)
    return _of_type(value, str, "text in quotes", key)


def _checked_section(table: dict[str, Any], kind: inspect.StructType, key: Key) -> dict[str, Any]:
    fields = {field.name: field for field in kind.fields}
    for name in table:
        if name not in fields:
            raise BadKeyError((*key, name), f"unknown key{nearest(name, fields)}")
    for name, field in fields.items():
        if field.required and name not in table:
            raise BadKeyError((*key, name), "is missing")
    return {name: _checked(value, fields[name].type, (*key, name)) for name, value in table.items()}


def _checked_number(value: Any, kind: inspect.FloatType | inspect.IntType, key: Key) -> Any:
    whole = isinstance(kind, inspect.IntType)
    if type(value) is not int:
        _of_type(value, int if whole else float, "a whole number" if whole else "a number", key)
    if kind.ge is not None and kind.le is not None and not kind.ge <= value <= kind.le:
        cause = "must not be negative" if value < 0 else f"must be between {kind.ge:g} and {kind.le:g}"
        raise BadKeyError(key, f"{cause}, but is {quoted(value)}")
    return value


def _of_type(value: Any, wanted: type, description: str, key: Key) -> Any:
    if type(value) is not wanted:
        raise BadKeyError(key, f"must be {description}, not {quoted(value)}")
    return value


def _line_of(key: Key, text: str) -> int:
    """The line that comes closest to the key, or 0. tomllib keeps no positions."""
    best_line, best_depth = 0, 0
    section: Key = ()
    repeats: dict[Key, int] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if header := re.match(r"\s*(\[\[?)([^\]]+)\]", line):
            here = section = _dotted(header[2])
            if header[1] == "[[":
                repeats[section] = repeats.get(section, -1) + 1
                here = section = (*section, repeats[section])
        elif "=" in line:
            here = section + _dotted(line.partition("=")[0])
        else:
            continue
        if len(here) > best_depth and key[: len(here)] == here:
            best_line, best_depth = number, len(here)
    return best_line


def _dotted(text: str) -> Key:
    return tuple(part.strip().strip("\"'") for part in text.split("."))
