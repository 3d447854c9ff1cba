"""Which sentences of running text set something up, and which give a word a meaning of their own."""

from checks.reading.english.grammar import term_heads
from checks.reading.english.lexicon import Lexicon, Words
from checks.reading.english.logic import Description, Formula, Item
from checks.reading.english.parsing import Parse, declared
from checks.reading.english.sentences import Sentence
from checks.reading.english.statements import statement
from checks.reading.formulas.symbols import Symbol


def _known_words(items: tuple[Item, ...], lexicon: Lexicon) -> list[tuple[Words, Description]]:
    """The nouns and adjectives of the lexicon that occur among the items."""
    return [
        (tuple(item.text for item in items[at:end]), description)
        for at in range(len(items))
        for (description, _), end in lexicon.descriptions.at(items, at)
    ]


def _has_imperative(sentence: Sentence, lexicon: Lexicon) -> bool:
    """Whether a clause begins with one. "Let us fix h" has one, and "let us see why" has not."""
    items = sentence.items
    if lexicon.phrases["aside"].at(items, 0):
        return any(end > 2 for category in ("let", "assume") for _, end in lexicon.phrases[category].at(items, 0))
    later_clauses = [k + 1 for k, item in enumerate(items) if item.text in (",", ";", "and") and sentence.formulas]
    after_lead = [end for lead in ("idle", "also", "hence") for _, end in lexicon.phrases[lead].at(items, 0)]
    before_name = [k for k, item in enumerate(items[:-1]) if item.text == "let" and isinstance(items[k + 1], Formula)]
    starts = (0, *later_clauses, *after_lead, *before_name)
    return any(lexicon.phrases["imperative"].at(items, start) for start in starts)


def _has_scope_in_words(items: tuple[Item, ...], lexicon: Lexicon) -> bool:
    """Whether a sentence with no formula has a word of scope that may put something in force.

    "From now on we work in the plane" has. "These facts are used in the rest of the course" has not: the phrase does
    not lead the sentence, and no word in it says anything that we know.
    """
    phrases = [items[at:end] for at in range(len(items)) for _, end in lexicon.phrases["throughout"].at(items, at)]
    is_sure = any(words[0] is items[0] or words[0].text not in ("in", "for", "always") for words in phrases)
    says_something = any(known.says_something or known.symbol != Symbol() for _, known in _known_words(items, lexicon))
    return is_sure or (bool(phrases) and says_something)


def sets_up(sentence: Sentence, lexicon: Lexicon) -> bool:
    """Whether a sentence sets something up.

    It does if it has an imperative, a verb of assuming or naming, or a word of scope, or speaks of all of a kind.
    """
    items = sentence.items
    if lexicon.phrases["showing"].at(items, 0):
        return False
    if lexicon.phrases["aside"].at(items, 0) or _has_imperative(sentence, lexicon):
        return _has_imperative(sentence, lexicon)
    if any(lexicon.occurs(category, items) for category in ("assuming", "all_objects", "in_section")):
        return True
    if not sentence.formulas:
        return _has_scope_in_words(items, lexicon) or bool(redefined_words(sentence, lexicon, is_definition=False)[0])
    names = (at for at, item in enumerate(items) if isinstance(item, Formula) and declared(item))
    fixes_a_name = any(lexicon.phrases["is_fixed"].at(items, at + 1) for at in names)
    explains = bool(lexicon.phrases["here"].at(items, 0) and lexicon.phrases["be"].at(items, 2))  # "here ‖x‖ is …"
    return fixes_a_name or explains or lexicon.occurs("throughout", items) or lexicon.occurs("naming", items)


def _term_defined_by(sentence: Sentence, lexicon: Lexicon, *, is_definition: bool) -> Words | None:
    """The words of the term, if the sentence begins as "we say that f is …" does."""
    p = Parse(sentence.items, lexicon, statement, may_skip=False)
    says = is_definition or lexicon.occurs("defining", sentence.items)
    heads = [words for _, words, _, end in term_heads(p, 0) if says or p.words("if", end)]
    return max(heads, key=len) if heads and lexicon.occurs("if", sentence.items) else None


def redefined_words(sentence: Sentence, lexicon: Lexicon, *, is_definition: bool) -> tuple[list[Words], bool]:
    """The words whose meaning in the lexicon an unread sentence may replace, and whether it only defines a term.

    Authors agree on what "convex" means. They differ on "positive", and on the constant in "μ-strongly convex".
    """
    items, known = sentence.items, _known_words(sentence.items, lexicon)
    contested = [words for words, description in known if description.contested]
    if term := _term_defined_by(sentence, lexicon, is_definition=is_definition):
        return [term] if "$" in term else [words for words in contested if words[0] in term], True
    if is_definition and [item.text for item in items[2:4]] in (["is", "a"], ["is", "an"]):  # "a rate is a number …"
        return [(items[1].text,)], False
    is_defining = is_definition or lexicon.occurs("defining", items)
    return contested if is_defining and not sentence.formulas else [], False
