"""Writes Python's values as the command line would have them."""
import json
import numbers
import operator
import os
from collections.abc import Iterable, Mapping, Set
from typing import SupportsIndex

import numpy as np

FilePath = str | os.PathLike[str]


def path_bytes(path: FilePath | None) -> bytes:
    """The core takes an empty path for none."""
    if path is None:
        return b""
    encoded = os.fsencode(path)
    if not encoded or b"\0" in encoded:
        raise ValueError(f"{path!r} is not a path")
    return encoded


def whole_number(name: str, value: SupportsIndex, bits: int = 64) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} is {value!r}, but must be an integer") from None
    if number.bit_length() >= bits:
        raise ValueError(f"{name} is {number}, which is out of range")
    return number


def assignments(settings: Mapping[str, object] | None) -> list[bytes]:
    """Each as for --set. A string is taken as if it were typed there, so "20" is a number."""
    if settings is None:
        return []
    if not isinstance(settings, Mapping):
        raise TypeError(f'set is {settings!r}, but must be a dict such as {{"dies": 20}}')
    return [os.fsencode(f"{key}={value if isinstance(value, str) else _toml(key, value)}")
            for key, value in settings.items()]


def _toml(key: str, value: object) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fsdecode(value)
    if isinstance(value, (str, bool)):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, Mapping):
        members = (f"{_toml(key, str(name))} = {_toml(key, item)}" for name, item in value.items())
        return "{" + ", ".join(members) + "}"
    # A set has no order, so its sweep would differ from run to run.
    if isinstance(value, Iterable) and not isinstance(value, (bytes, Set)):
        return "[" + ", ".join(_toml(key, item) for item in value) + "]"
    raise TypeError(f"{key} has {value!r}, but a value must be a number, string, path, bool, list or dict")
