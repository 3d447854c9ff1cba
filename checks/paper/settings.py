"""`tamed.toml`: what the paper leaves unstated. docs/revisions.md gives the format."""

import logging
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from checks.files import consulted
from checks.manuscript.tex.source import decode
from checks.paper.data import read_rows
from checks.paper.entries import Paper
from checks.referee.profile import KEYS, Profile, profile_in
from theory.errors import InputError
from theory.model.expressions import read_number
from theory.model.kernel import Kernel
from theory.model.regression import Regression

NAME, FORMAT, MAX_BYTES = "tamed.toml", 1, 100_000

_QUARTIC = ("envelope", "random_envelope", "beta")
_DATA = ("data", "response", "header")
_REGRESSION = (*_DATA, "beta", "theta", "R", "S")
# Each section, with the block that it completes and the keys that it takes.
_SECTIONS = {
    "2": ("experiment:2", _QUARTIC),
    "3": ("experiment:3", _QUARTIC),
    "4": ("experiment:4", ("random_envelope",)),
    "5": ("experiment:5", _REGRESSION),
    "5-larger": ("tab:quartic-larger-instance", (*_REGRESSION, "eta", "ridge")),
    "6": ("experiment:6", ("theta", "C_z")),
    "7": ("experiment:7", (*_DATA, "beta", "R", "S", "ridge")),
}
_EVERYWHERE = ("beta", "theta")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Turn whatever is wrong with the file into one line that names it."""
    try:
        yield
    except (OSError, RecursionError, tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


def _document(path: Path) -> tuple[Mapping[str, Any], str]:
    """The file's content, and its text."""
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES} bytes")
    source = decode(path.read_bytes())
    document = tomllib.loads(source)
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"it has format {document['format']!r}, and this release reads format {FORMAT}")
    return _known(document, ("format", *_EVERYWHERE, "experiment", *KEYS), ""), source


def with_settings(paper: Paper, path: Path) -> Paper:
    """The paper, completed by the file if there is one."""
    if not consulted(path).exists():
        return paper
    with _naming(path):
        document, _ = _document(path)
        if document.keys() & KEYS:
            note = "note: %s: its conventions and restatements are used only by `tamed read` and with `--profile none`"
            logging.getLogger(__name__).warning(note, path)
        return _completed(paper, document, path.parent)


def profile_of(path: Path) -> Profile:
    """The conventions and restatements in the file, if there is one."""
    if not consulted(path).exists():
        return Profile()
    with _naming(path):
        return profile_in(*_document(path), str(path))


def _known(table: object, keys: tuple[str, ...], prefix: str) -> Mapping[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{prefix.rstrip('.')} must be a [section]")
    if unknown := [key for key in table if key not in keys]:
        raise InputError(f"unknown key {prefix + unknown[0]!r}; the keys there are {', '.join(keys)}")
    return table


def _completed(paper: Paper, document: Mapping[str, Any], folder: Path) -> Paper:
    sections = _known(document.get("experiment", {}), tuple(_SECTIONS), "experiment.")
    defaults = {key: _value(key, document[key]) for key in _EVERYWHERE if key in document}
    entries = dict(paper.entries)
    for section, (name, keys) in _SECTIONS.items():
        table = _known(sections.get(section, {}), keys, f"experiment.{section}.")
        given = {key: _value(key, value) for key, value in table.items() if key not in _DATA}
        if table.keys() & _DATA:
            given["data"] = _data(table, folder)
        if name not in entries:
            continue
        for key, value in given.items():
            if (stated := paper.values(key, name)) and value not in stated:
                raise InputError(f"experiment.{section}.{key} contradicts the manuscript's {float(stated[0]):g}")
        if clash := given.keys() & entries[name].given.keys():
            raise InputError(f"experiment.{section}.{clash.pop()} is stated in the manuscript; remove it here")
        inherits = section in ("3", "6")  # from the experiment before
        entries[name] = replace(entries[name], given={**({} if inherits else defaults), **given, **entries[name].given})
    return replace(paper, entries=entries)


def _data(table: Mapping[str, Any], folder: Path) -> Regression:
    file, response, header = map(table.get, _DATA)
    if not isinstance(file, str):
        raise InputError("response and header go with data" if file is None else "data must be text in quotes")
    if type(response) not in (str, int, type(None)) or not isinstance(header, bool | None):
        raise InputError("response must be a heading in quotes or a column's number, and header true or false")
    rows, reading = read_rows(consulted(folder / file), None if response is None else str(response), header)
    logging.getLogger(__name__).warning("note: %s", reading)  # to stderr, unless a program has set up logging
    return Regression.from_rows(rows)


def _value(key: str, value: object) -> object:
    if key.endswith("envelope"):
        if not isinstance(value, str):
            raise InputError(f"{key} must be text in quotes")
        if Kernel.read("r^4", envelope=value, eta="0.01", sigma=1).random_denominator != key.startswith("random"):
            raise InputError(f"{key} must {'' if key.startswith('random') else 'not '}use g, the norm of the draw")
        return value
    number = read_number(str(value), key)
    if not number.is_Rational or number < 0 or (number == 0 and key not in ("R", "S", "ridge")):
        raise InputError(f"{key} must be a positive decimal or fraction, not {value}")
    if key == "theta" and number > 1:
        raise InputError(f"theta must be in (0, 1], not {value}")
    return Fraction(number.p, number.q)
