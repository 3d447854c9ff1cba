"""What is left in force after a passage: a section, an example, or a definition.

"Assume x ≥ 1" in a section on large x may or may not be meant for the next section. So afterwards it is doubtful: a
proof may not use it, and a counterexample must meet it. What a passage says of names that it introduces stays sure.
"""

from dataclasses import replace

from checks.reading.scope.claims import Binding, Premise
from checks.reading.scope.context import Context, free_keys


def doubtful(premise: Premise) -> Premise:
    return replace(premise, is_sure=False)


def _narrows(premise: Premise, before: Context) -> bool:
    """Whether a new hypothesis speaks only of names that the text had introduced before."""
    is_new = premise not in before.standing and doubtful(premise) not in before.standing
    keys = free_keys(premise)
    return is_new and not premise.lasts and bool(keys) and keys <= before.bindings.keys()


def _gives_a_value(binding: Binding, before: Context) -> bool:
    """Whether the passage has set an earlier variable to a value, as "we take h = 0.1" does."""
    earlier = before.bindings.get(binding.name.key)
    is_value = binding.definition is not None and not binding.definition.parameters
    return is_value and earlier is not None and earlier.definition is None and not binding.section


def end_passage(context: Context, before: Context, *, is_local: bool = False) -> None:
    """Make doubtful what the passage has narrowed, and what it has replaced. `before` was in force at its start.

    Of a local passage, such as "The positive case", every hypothesis becomes doubtful.
    """
    if is_local:
        context.standing[:] = [p if p.lasts or p in before.standing else doubtful(p) for p in context.standing]
    valued = [binding for binding in context.bindings.values() if _gives_a_value(binding, before)]
    for binding in valued:
        doubt = f"{binding.name} may still have the value that the text gave it"
        context.bindings[binding.name.key] = replace(before.bindings[binding.name.key], doubt=doubt)
    context.standing[:] = [doubtful(p) if _narrows(p, before) else p for p in context.standing]
    replaced = [p for p in before.standing if p not in context.standing and doubtful(p) not in context.standing]
    rebound = {key for key, binding in context.bindings.items() if binding.section} | {b.name.key for b in valued}
    context.standing += [doubtful(premise) for premise in replaced if free_keys(premise) & rebound]


def withdraw(context: Context, names: set[str]) -> None:
    """Make doubtful the standing conditions on these names, as after "we now drop this assumption".

    With no names, that is all that the latest sentence with a hypothesis has said.
    """
    latest = context.standing[-1].place if context.standing else None
    for k, premise in enumerate(context.standing):
        if free_keys(premise) & names if names else premise.place == latest:
            context.standing[k] = doubtful(premise)
