"""The JSON documents that users keep: a format name, a version and a dataclass's fields."""

import dataclasses
import json
import math
import types
import typing
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from enum import Enum
from functools import cache
from itertools import chain
from pathlib import Path, PurePath
from typing import Any, TypeVar

from ..errors import FileError, PulsewakeError
from ..model.notices import Notice
from ..model.proposals import Proposals
from . import limits
from .stored_proposals import StoredProposals

T = TypeVar("T")
_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


class NewerFormat(FileError):
    """A later release wrote the file. It must be neither read in part nor overwritten."""


class _Line(str):
    """An item of a list, as it stands in the file."""


class Lines:
    """Keeps the text of list items from one save to the next. They must be immutable."""

    def __init__(self) -> None:
        self._now: dict[int, tuple[object, _Line]] = {}
        """By identity, with the item so that no other can take its place."""
        self._before = self._now

    def begin(self) -> None:
        """What the save that follows does not hold is forgotten."""
        self._before, self._now = self._now, {}

    def of(self, items: Sequence[object]) -> list[_Line]:
        known = [self._before.get(id(item)) or (item, _Line(_line(encode(item)))) for item in items]
        self._now.update(zip(map(id, items), known, strict=True))
        return [line for _, line in known]


def encode(value: object, lines: Lines | None = None) -> Any:
    """Dataclasses, tuples, enums and paths as JSON's own types.

    With `lines`, the result is fit only for `document_text`.
    """
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Notice):
        return {"text": str(value), **vars(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, Mapping):
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        if lines and value and dataclasses.is_dataclass(value[0]):
            return lines.of(value)
        return [encode(item) for item in value]
    if isinstance(value, Proposals):
        return encode(StoredProposals.of(value))
    kind: type = type(value)
    return {name: encode(getattr(value, name), lines) for name in _hints(kind)}


def decode(kind: type[T], data: object) -> T:
    """The inverse of `encode`. An unknown key is an error, since saving again would lose it."""
    return typing.cast(T, _decode(kind, data, ""))


@cache
def _hints(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


def _decode(kind: Any, data: Any, where: str) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if kind is Proposals:
        return _decode(StoredProposals, data, where).proposals()
    if origin is types.UnionType:
        return None if data is None else _decode(arguments[0], data, where)
    if origin is tuple and isinstance(data, list):
        kinds = [arguments[0]] * len(data) if arguments[-1] is ... else arguments
        if len(kinds) == len(data):
            items = enumerate(zip(kinds, data, strict=True))
            return tuple(_decode(k, item, f"{where}[{i}]") for i, (k, item) in items)
    elif isinstance(kind, type) and dataclasses.is_dataclass(kind) and isinstance(data, dict):
        return _decode_fields(kind, data, where)
    elif kind is float and type(data) in (int, float) and abs(data) < 1e300:
        return float(data)
    elif kind is int and type(data) is float and math.isfinite(data) and data.is_integer():
        return int(data)
    elif type(data) is kind and (kind in (str, bool) or (kind is int and abs(data) < 1e300)):
        return data
    elif kind is Path and isinstance(data, str) and "\0" not in data:
        return Path(data)
    elif isinstance(kind, type) and issubclass(kind, Enum) and data in [m.value for m in kind]:
        return kind(data)
    raise PulsewakeError(f"{where or 'the content'} cannot be {json.dumps(data)[:60]}")


def _decode_fields(kind: type, data: dict[str, Any], where: str) -> Any:
    hints = _hints(kind)
    prefix = f"{where}." if where else ""
    for name in data:
        if name not in hints:
            close = get_close_matches(name, hints, 1)
            advice = f"perhaps {close[0]}" if close else "known are " + ", ".join(hints)
            raise PulsewakeError(f"{prefix}{name[:60]} is not a known key ({advice})")
    for field in dataclasses.fields(kind):
        required = field.default is field.default_factory is dataclasses.MISSING
        if required and field.name not in data:
            raise PulsewakeError(f"{prefix}{field.name} is missing")
    return kind(**{name: _decode(hints[name], item, prefix + name) for name, item in data.items()})


def document_text(name: str, version: int, content: Mapping[str, Any]) -> str:
    """Readable JSON: a line for each key, and for each item of a list."""

    def block(value: object, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict) and value:
            lines = (f"{inner}{_line(key)}: {block(item, inner)}" for key, item in value.items())
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        if isinstance(value, list) and value and isinstance(value[0], dict | list | _Line):
            items = value if isinstance(value[0], _Line) else map(_line, value)
            return f"[\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}]"
        return _line(value)

    return block({"format": f"pulsewake-{name}", "version": version, **content}, "") + "\n"


def read_bytes(path: Path) -> bytes:
    try:
        remedy = "Choose another file: this is too large to be one of ours"
        limits.check(path, path.stat().st_size, limits.DOCUMENT_BYTES, "bytes", remedy)
        return path.read_bytes()
    except FileNotFoundError:
        raise FileError(path, "does not exist", "Check the name and the folder") from None
    except OSError as error:
        raise FileError(
            path, f"cannot be read ({error.strerror})", "Check that it is a file you may read"
        ) from error


def parse_document(
    path: Path, raw: bytes, name: str, version: int, remedy: str, *, header_optional: bool = False
) -> dict[str, Any]:
    """The content of a document of format `name`, written in `version` or an earlier one."""
    return parse_versioned(path, raw, name, version, remedy, header_optional=header_optional)[1]


def parse_versioned(
    path: Path, raw: bytes, name: str, version: int, remedy: str, *, header_optional: bool = False
) -> tuple[int, dict[str, Any]]:
    """As `parse_document`, after the version that the document was written in."""
    try:
        data = json.loads(raw, object_pairs_hook=_without_repeats)
        too_deep = _nesting(data) > limits.NESTING
    except RecursionError:
        too_deep = True
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise FileError(path, f"is not valid JSON (line {line} is not UTF-8)", remedy) from error
    except ValueError as error:
        cause = f"is not valid JSON ({error})" if raw.strip() else "is empty"
        raise FileError(path, cause, remedy) from error
    if too_deep:
        raise limits.exceeded(path, limits.NESTING, "levels of nested JSON", remedy)
    expected = f"pulsewake-{name}"
    if isinstance(data, dict) and header_optional:
        data = {"format": expected, "version": 1, **data}
    if not isinstance(data, dict) or data.pop("format", None) != expected:
        raise FileError(path, f"is not a Pulsewake {name} file", remedy)
    found = data.pop("version", None)
    if type(found) is not int or found < 1:
        raise FileError(path, "has no valid format version", remedy)
    if found > version:
        raise NewerFormat(
            path,
            f"was written by a newer Pulsewake (format {found}; this one reads up to {version})",
            "Update Pulsewake to open it; the file is untouched",
        )
    return found, data


def _nesting(data: object) -> int:
    depth, level = 0, [data]
    while held := [
        v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
    ]:
        depth, level = depth + 1, list(chain.from_iterable(held))
    return depth


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {key[:60]!r} stands twice")
    return data


def decode_document(path: Path, kind: type[T], data: object, remedy: str) -> T:
    try:
        return decode(kind, data)
    except PulsewakeError as error:
        raise FileError(path, str(error), remedy) from error
