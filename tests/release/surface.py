"""The public surface as plain data. A release's copy is stored in its folder, and later ones must contain it.

python tests/release/surface.py > tests/release/VERSION/surface.json
"""

import contextlib
import dataclasses
import enum
import importlib
import inspect
import io
import json
import shlex
import typing
from collections.abc import Mapping

import typer

PACKAGES = ("theory", "numerics", "checks")
QUARTIC = "--potential x^4/4 --eta 0.04 --envelope"
COMMANDS = (
    "verify --only 4.1 --only 4.4 --only 'Table 5'",
    "explain 4.1",
    "expand scalar --order 2",
    "expand vector --order 2",
    f"expand bias {QUARTIC} 3*x^2 --observable x^2",
    f"assumptions {QUARTIC} 3*x^2",
    f"bound step {QUARTIC} 3*x^2",
    "bound increment --q 3",
    f"bound drift {QUARTIC} 3*x^2",
    f"stationary {QUARTIC} 3*x^2",
    f"stationary {QUARTIC} 0",
    f"simulate {QUARTIC} 3*x^2 --steps 2000",
    f"regimes {QUARTIC} 3*x^2",
)
_FREE_FORM = ("evidence", "exercised", "labels")  # their keys are data


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def _classes(annotation):
    if isinstance(annotation, type) and annotation.__module__.split(".")[0] in PACKAGES:
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _classes(argument)


def python_names():
    """Each function with its arguments, and each class that one takes or returns with its members."""
    functions, members, pending = {}, {}, []
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            value = getattr(module, name)
            if isinstance(value, type):
                members[f"{package}.{name}"] = [base.__name__ for base in value.__mro__]
                pending.append(value)
            else:
                functions[f"{package}.{name}"] = parameters(value)
                pending += _classes(inspect.signature(value).return_annotation)
    while pending:
        if issubclass(cls := pending.pop(), enum.Enum):  # two are called Status
            members[cls.__name__] = sorted({*members.get(cls.__name__, ()), *(f"{m.name} = {m.value}" for m in cls)})
        if cls.__name__ in members or issubclass(cls, Exception):
            continue
        fields = [field for field in dataclasses.fields(cls) if field.repr]
        properties = [name for name, value in vars(cls).items() if isinstance(value, property)]
        members[cls.__name__] = [field.name for field in fields] + properties
        pending += [inner for field in fields for inner in _classes(field.type)]
        for name, method in inspect.getmembers(cls, inspect.ismethod):
            if not name.startswith("_"):
                functions[f"{cls.__name__}.{name}"] = parameters(method)
    return functions, members


def flags(command, path="tamed"):
    found = {path: [spelling for parameter in command.params for spelling in parameter.opts]}
    for name, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{path} {name}")
    return found


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    if isinstance(value, dict) and not path.endswith(_FREE_FORM):
        return {key for name, item in value.items() for key in {f"{path}.{name}", *keys(item, f"{path}.{name}")}}
    return set()


def json_keys(command):
    from checks.cli import main

    with contextlib.redirect_stdout(io.StringIO()) as out:
        main([*shlex.split(command), "--json"])
    return sorted(keys(json.loads(out.getvalue())))


def value_types(claims):
    """The type of each field of a claim, and of each formula in its evidence, by the nearest well-known class."""
    import sympy

    def kind(value):
        known = (sympy.Expr, bool, int, float, str, tuple, list, Mapping, type(None))
        return next((cls for cls in known if isinstance(value, cls)), type(value)).__name__

    def formulas(value, path):
        if isinstance(value, Mapping | list | tuple):
            for item in value.values() if isinstance(value, Mapping) else value:
                yield from formulas(item, path)
        if isinstance(value, sympy.Expr):
            yield path, "Expr"
        if hasattr(value, "latex"):
            yield path, "text and latex"

    found = {}
    for claim in claims:
        for field in dataclasses.fields(claim):
            found.setdefault(field.name, set()).add(kind(getattr(claim, field.name)))
        for key, value in claim.evidence.items():
            for path, name in formulas(value, f"{claim.id}: {key}"):
                found.setdefault(path, set()).add(name)
    return {name: sorted(kinds) for name, kinds in found.items()}


def command_flags():
    from checks.cli import app

    return flags(typer.main.get_command(app))


if __name__ == "__main__":
    from checks import verify

    functions, members = python_names()
    parts = {
        "functions": functions,
        "members": members,
        "flags": command_flags(),
        "json": {command: json_keys(command) for command in COMMANDS},
        "claims": {claim.id: claim.verdict for claim in verify().claims},
        "types": value_types(verify().claims),
    }
    lines = {k: ",\n".join(f"{json.dumps(n)}: {json.dumps(v)}" for n, v in part.items()) for k, part in parts.items()}
    print("{" + ",\n".join(f'"{name}": {{\n{body}\n}}' for name, body in lines.items()) + "}")
