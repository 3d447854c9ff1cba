"""The gist of a sentence: what is left when grammar, citations and turns of phrase are taken away.

Whatever is not listed here counts, so a doubtful change is still a change. Lock files store digests of gists.
"""

import re
from functools import cache, lru_cache

from checks.paper.mends import MENDS

_KINDS = "assumption|condition|hypothesis|definition|lemma|proposition|theorem|corollary|equation|remark|section|table"
_SAME = {
    r"\( (?:see |cf |e g |also |for example |for instance )*cite \)|(?:(?:see|cf|e g|also) )*cite": "",
    rf"(?:{_KINDS})s? (?=ref)|we (?=assume|suppose|define|set|write)": "",
    r"for (?:every|each|any)": "for all",
    r"there (?:exists?|is|are)(?: some)?": "there exist",
    r"(?:suppose|assume|let)(?: that)?": "assume",
    r"whenever|when|provided(?: that)?": "if",
    r"we (?:have|obtain|get)|one (?:has|obtains|gets)|it (?:follows|holds) that": "",
    r"gives?|yields?|implies|imply": "give",
    r"since|because": "since",
    r"small enough": "sufficiently small",
    r"step size": "stepsize",
    r"can not": "cannot",
    r"in (?:particular|addition|fact)|(?:note|observe|notice|recall) that|in order(?= to)": "",
    r"is|are|be|was|were": "be",
    r"has|have": "have",
    r"does|do": "do",
    r"these": "this",
    r"an?|the|that|which|then|hence|thus|therefore|consequently|moreover|furthermore|indeed|also|finally|now|next": "",
}
# Among hypotheses, "and hence" turns one that is assumed into one that is claimed.
_INFERS = re.compile(
    r"(?:let|assume|suppose|if) (?:(?!then ).)* and (?:, )?(?:hence|thus|therefore|consequently|in particular) "
)
_PATTERNS = [
    (re.compile(rf"(?<!\S)(?:{old})(?!\S)" if "(?=" not in old else rf"(?<!\S)(?:{old})"), new)
    for old, new in _SAME.items()
]


@cache
def _stem(word: str) -> str:
    if len(word) < 4 or not word.isalpha():
        return word
    word = re.sub(r"is(?=e|ing|ation)", "iz", re.sub("ie[sd]$", "y", word))
    return re.sub(r"(?:ing|ed|es|(?<!s)s|e)$", "", word)


@lru_cache(maxsize=8192)
def _plain(words: str) -> str:
    text = " ".join(re.findall(r"ref:\S+|[^\s,;:.'\"-]+", words.lower()))
    for pattern, same in _PATTERNS:
        text = " ".join(pattern.sub(same, text).split())
    return " ".join(map(_stem, text.split()))


def gist(text: str) -> str:
    """Of words with formulas between dollars."""
    parts = text.split("$")
    words = " ".join(f"$ {part} $" if i % 2 else _plain(part) for i, part in enumerate(parts)).split()
    return " ".join(words + ["hence"] * bool(_INFERS.match(text)))


@cache
def _mended(ignored: frozenset[str]) -> list[tuple[str, str]]:
    def plain(words: str) -> str:
        return gist(" ".join(word for word in re.findall(r"\w+", words.lower()) if word not in ignored))

    return [
        *((plain(mend.new), plain(mend.old)) for mend in MENDS if not mend.is_formula),
        (r"= \nabla F ( x ) + \sigma", r"= b ( x ) + \sigma"),  # Experiments 2 and 3, in the convention of (7.1)
        (r"center term $ \eta _ { j }", r"center term $ - \eta _ { j }"),  # which the proof's own check reads
    ]


def gist_as_published(text: str, ignored: frozenset[str] = frozenset()) -> str:
    """With our own errata taken back, so that making them raises no review. The text may lack the `ignored` words."""
    text = gist(text)
    for new, old in _mended(ignored):
        text = text.replace(new, old)
    return text
