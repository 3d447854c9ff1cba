"""One spelling for a number with an uncertainty or an exponent, in siunitx's input and in table cells."""

import re
from decimal import Decimal

_PLAIN = r"\d{1,20}(?:\.\d{1,20})?"
_NUMBER = re.compile(
    rf"""(?P<value>[-+]?{_PLAIN})
    (?: \((?P<digits>\d{{1,9}})\) | \s*(?:\+-|\\pm)\s*(?P<error>{_PLAIN})
      | \s*\(\s*(?:\\pm\s*)?(?P<bracketed>\d+\.\d+)\s*\) )?
    (?:\s*[eEdD](?P<power>[-+]?\d{{1,3}}))?""",
    re.VERBOSE,
)


def typeset(text: str) -> str | None:
    r"""0.25(1)e3 as (0.25\pm0.01)\times10^{3}. None if `text` is no such number, or a plain one."""
    found = _NUMBER.fullmatch(re.sub(r"(?<!\d)\.(?=\d)", "0.", text))
    if not found or found[0] == found["value"]:
        return None
    tex, error = found["value"], found["error"] or found["bracketed"]
    if found["digits"]:
        error = f"{Decimal(found['digits']).scaleb(-len(tex.partition('.')[2])):f}"
    if error:
        tex = rf"({tex}\pm{error})" if found["power"] else rf"{tex}\pm{error}"
    return tex + (rf"\times10^{{{int(found['power'])}}}" if found["power"] else "")
