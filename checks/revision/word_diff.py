"""Which words changed. A baseline has only digests of its words, so the old ones are looked up in today's text."""

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

from checks.revision.fingerprints import MARK, Sentence, mark

_CONTEXT = 3  # words


def word_diff(old: Sequence[str], new: Sequence[Sentence], known: Mapping[str, str]) -> str:
    """In git's manner, [-gone-] and {+new+}. `known` has today's word for each mark; any other is shown as '…'."""
    before, words = re.findall("." * MARK, "".join(old)), [word for sentence in new for word in sentence.words.split()]
    parts: list[str] = []
    for tag, i, j, k, m in SequenceMatcher(None, before, [*map(mark, words)], autojunk=False).get_opcodes():
        if tag == "equal":
            long = m - k > 2 * _CONTEXT
            parts += (
                [*words[k : k + _CONTEXT] * (k > 0), "…", *words[m - _CONTEXT : m] * (m < len(words))]
                if long
                else words[k:m]
            )
        else:
            gone = " ".join(known.get(digest, "…") for digest in before[i:j])
            parts += [f"[-{gone}-]"] * (j > i) + [f"{{+{' '.join(words[k:m])}+}}"] * (m > k)
    return " ".join(parts) if all(old) else ""
