"""What a heading says, whatever its language, case and spelling."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from apps.core.wording import wording as wording
from apps.imports.reading import vocabulary

# The factors whose columns the reader knows.
FACTOR_NAMES = {"S": "Severity", "O": "Occurrence", "D": "Detection"}
FACTORS = tuple(FACTOR_NAMES)
SUBJECTS = frozenset({"mode", "failure", "cause", "effect"})
LONGEST = 250

_ASIAN = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3"
_WORD = re.compile(rf"[{_ASIAN}]+|[0-9]+|[^\W\d_{_ASIAN}]+")
_SCALE = re.compile(r"\b[01]\s*(?:-|–|~|\.\.+|to|bis|a|à)\s*\d+\b", re.IGNORECASE)
_BRACKETED = re.compile(r"(.+?)\s*[(\[（](.+)[)\]）]", re.DOTALL)


def fold(text: str) -> str:
    if not text.isascii():
        bare = (sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign))
        text = unicodedata.normalize("NFC", "".join(bare))
    return " ".join(text.casefold().split())


def listed(phrases: str) -> list[str]:
    return [fold(phrase) for phrase in phrases.split(",")]


def words(text: str) -> list[str]:
    """Parts "FailureMode", and joins what is spelt a letter at a time."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID|RPN)|(?<=[^\W\d_]{3})\([sSn]\)", " ", text)
    text = re.sub(rf"(?<=[{_ASIAN}]) (?=[{_ASIAN}])", "", fold(text))
    text = re.sub(r"(?<!\S)(?:[a-z] ){2,}[a-z](?!\S)", lambda letters: letters[0].replace(" ", ""), text)
    return _WORD.findall(text)


def _slips(word: str) -> set[str]:
    return {word, *(word[:at] + word[at + 1 :] for at in range(1, len(word)))}


_PHRASES: dict[str, tuple[str, ...]] = {
    **{phrase: (idea,) for idea, phrases in vocabulary.IDEAS.items() for phrase in listed(phrases)},
    **vocabulary.COMPOUNDS,
}
_KNOWN = {word for phrase in _PHRASES for word in phrase.split()}
# Two words are one slip apart if dropping a letter from either or both makes them equal.
_NEAR = {slip: word for word in sorted(_KNOWN) if len(word) >= 7 for slip in _slips(word)}
_JOINED = {phrase.replace(" ", ""): ideas for phrase, ideas in _PHRASES.items()}
_ASIAN_PHRASE = re.compile(
    "|".join(sorted((phrase for phrase in _PHRASES if re.match(f"[{_ASIAN}]", phrase)), key=len, reverse=True)) + "|."
)


def _corrected(word: str) -> str:
    for stem in (word, word.removesuffix("s"), word.removesuffix("es")):
        if stem in _KNOWN and (stem == word or len(stem) > 2):
            return stem
    near = (_NEAR[slip] for slip in sorted(_slips(word)) if slip in _NEAR) if 6 <= len(word) <= 32 else iter(())
    return next(near, word)


@dataclass(frozen=True)
class Label:
    text: str
    # In the order written.
    ideas: tuple[str, ...] = ()
    # The words that stand for no idea.
    unknown: tuple[str, ...] = ()
    # The factor that it would name over a column of ratings, and how surely: 2 by name, 1 by a hint.
    factor: str = ""
    sureness: int = 0
    # What is said besides the factor: "P1" of "S (P1)".
    qualifier: str = ""

    def has(self, *ideas: str) -> bool:
        return any(idea in self.ideas for idea in ideas)

    def only(self, *ideas: str) -> bool:
        return self.has(*ideas) and not self.unknown and set(self.ideas) <= {*ideas, "filler"}

    @property
    def known(self) -> bool:
        return bool(self.factor or set(self.ideas) - {"filler"})

    @property
    def core(self) -> str:
        """Which of an FMEA's main columns it might head. A sentence that merely uses the word heads none."""
        if len(self.unknown) > 3:
            return ""
        if self.factor and not self.has("control", "action"):
            return self.factor
        return next((idea for idea in ("cause", "effect", "mode", "failure", "rpn") if idea in self.ideas), "")


def _ideas(found: list[str]) -> tuple[list[str], list[str]]:
    if whole := _JOINED.get("".join(found)):
        return list(whole), []
    parts = [
        part for word in found for part in ([_corrected(word)] if word < "\u3040" else _ASIAN_PHRASE.findall(word))
    ]
    ideas: list[str] = []
    unknown, at = [], 0
    while at < len(parts):
        length = next((n for n in range(5, 0, -1) if " ".join(parts[at : at + n]) in _PHRASES), 0)
        if length:
            ideas += _PHRASES[" ".join(parts[at : at + length])]
        else:
            unknown.append(parts[at])
        at += length or 1
    return ideas, unknown


def _factor(found: list[str], ideas: list[str], unknown: list[str]) -> tuple[str, int]:
    named = {idea for idea in ideas if idea in FACTORS}
    letters = [word for word in unknown if word in vocabulary.LETTERS]
    if {"rpn", "priority"} & set(ideas) or len(named) > 1 or (not named and len({"s", "o", "d"} & set(letters)) > 1):
        return "", 0
    if named:
        return named.pop(), 2
    for hint in ("O?", "S?"):
        if hint in ideas:
            return hint[0], 1
    if not {"control", "action", "function", "mode", "cause", "effect"} & set(ideas) and len(found) <= 4:
        for letter in sorted(
            {found[0], found[-1]} & set(letters), key=lambda word: (word not in "sod", word != found[0])
        ):
            return vocabulary.LETTERS[letter], 2 if letter in "sod" else 1
    return "", 0


def _qualifier(text: str, factor: str) -> str:
    """The text without the factor's name and the words that add nothing."""
    kept = []
    for piece in re.findall(r"[^\W_]+", text):
        stem = piece.rstrip("0123456789")
        ideas, _ = _ideas(words(stem))
        if (ideas and set(ideas) <= {factor, f"{factor}?", "filler"}) or vocabulary.LETTERS.get(fold(stem)) == factor:
            piece = piece[len(stem) :]
        kept.append(piece)
    return " ".join(filter(None, kept))


def bracketed(text: str) -> tuple[str, str]:
    """ "S (P1)" as "S" and "P1"."""
    match = _BRACKETED.fullmatch(text) if len(text) <= 2 * LONGEST else None
    return (match[1], match[2].strip()) if match else (text, "")


@lru_cache(maxsize=4096)
def _read(text: str) -> Label:
    plain = re.sub(r"^\(?\d+[.)]?\s*(?=\D)|[(\[]\s*[)\]]", "", _SCALE.sub("", text)).strip()
    if not (found := words(plain)):
        return Label(text, ("id",) if plain in ("#", "№") else ())
    ideas, unknown = _ideas(found)
    head, inside = bracketed(plain)
    if inside and (named := _read(head)).factor and not named.qualifier:
        factor, sureness = named.factor, named.sureness
        qualifier = inside if fold(inside) not in (factor.lower(), fold(head)) and _is_name(inside, factor) else ""
    else:
        factor, sureness = _factor(found, ideas, unknown)
        qualifier = _qualifier(plain, factor) if factor and len(ideas) + len(unknown) > 1 else ""
    if "#" in plain:
        ideas.append("id")
    return Label(text, tuple(ideas), tuple(unknown), factor, sureness, qualifier)


def _is_name(text: str, factor: str) -> bool:
    ideas, unknown = _ideas(words(text))
    return not ({factor, f"{factor}?"} & set(ideas)) and (
        bool(unknown) or not set(words(text)) <= {"rating", "score", "rank", "ranking", "value", "level", "scale"}
    )


def read_label(text: str) -> Label:
    # A long heading explains itself after its name.
    return _read(text if len(text) <= LONGEST else text.splitlines()[0][:LONGEST])


def count_labels(rows: list[list[str]]) -> int:
    """The most known labels in any one row: evidence of a text file's encoding and separator."""
    return max(
        (
            sum(label.known and len(label.unknown) < 2 for label in (read_label(c) for c in row[:60] if len(c) < 80))
            for row in rows[:30]
        ),
        default=0,
    )
