"""Which claims a user means by a label, an id or a number."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from checks.claims import EXERCISED, checks_of
from checks.claims.registry import Check
from checks.manuscript.model import Fault
from checks.paper.entries import Paper
from checks.paper.record import published
from checks.results import Result
from theory.errors import InputError


def _within(id: str, prefix: str) -> bool:
    return f"{id}/".startswith(f"{prefix}/")


class Selection:
    """A bare number means a statement before a table before a display; "(2.4)" and "Table 4" are exact.

    While an input file is `missing`, a number may be another block's, and so only labels and ids select.
    """

    def __init__(self, only: Sequence[str], paper: Paper, missing: Sequence[Fault] = ()) -> None:
        wanted = list(only) if isinstance(only, Iterable) and not isinstance(only, str) else [only]
        if not all(isinstance(text, str) for text in wanted):
            raise InputError(f"only takes labels, ids or numbers as text, such as '2.1', not {only!r}")
        self._all, self._missing = checks_of(paper), missing
        self._prefixes: list[str] = []
        for text in wanted:
            self._prefixes += self._resolve(text.strip(), paper)
        self.checks = [check for check in self._all.values() if not wanted or self._touches(check)]

    def _refusal(self, cause: str) -> InputError:
        """An error that first names the missing files, if there are any."""
        files = "; ".join(map(str, self._missing))
        return InputError(f"{files}. Without that text, {cause}" if files else cause)

    def _touches(self, check: Check) -> bool:
        return any(_within(check.id, p) or (_within(p, check.id) and p not in self._all) for p in self._prefixes)

    def keep(self, results: Iterable[Result]) -> tuple[Result, ...]:
        results = tuple(results)
        for prefix in self._prefixes:
            if not any(_within(r.id, prefix) for r in results):
                raise self._refusal(f"no claim is called {prefix!r}; there are: {', '.join(r.id for r in results)}")
        return tuple(r for r in results if not self._prefixes or any(_within(r.id, p) for p in self._prefixes))

    def _resolve(self, text: str, paper: Paper) -> list[str]:
        if any(_within(id, text) or _within(text, id) for id in self._all):
            return [text]
        is_label = text in paper.entries or text in published().entries
        if self._missing and not is_label:
            raise self._refusal(f"we cannot tell which claim is called {text!r}")
        name = text if is_label else self._by_number(text, paper)
        if name is None:
            close = get_close_matches(text, list(self._all), n=1)
            raise InputError(f"no claim is called {text!r}" + (f"; did you mean {close[0]}?" if close else ""))
        entry = paper.entries.get(name) or published()[name]
        if name in EXERCISED:
            return list(EXERCISED[name])
        for names, fields in (([name], ("anchor", "reads")), ([name, entry.parent], ("blocks",))):
            for field in fields:
                found = [c.id for c in self._all.values() if {*names} & {*_tuple(getattr(c, field))}]
                if found:
                    return found
        raise self._refusal(f"{entry.heading} ({name}) has no check")

    @staticmethod
    def _by_number(text: str, paper: Paper) -> str | None:
        if not (asked := re.fullmatch(r"(?:([a-z]{2,})\.? *)?(\(?)([a-z]?[\d.]+[a-z]?)\)?", text.lower())):
            return None
        kind = asked[1] or "equation" * bool(asked[2])
        found = [e for e in paper.entries.values() if e.number.lower() == asked[3] and e.kind.startswith(kind)]
        found.sort(key=lambda e: (not e.is_statement, e.kind != "table", e.kind != "equation"))
        return found[0].name if found else None


def _tuple(value: str | tuple[str, ...]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else value
