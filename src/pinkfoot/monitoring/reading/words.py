"""Understand a header by its words, in English, Norwegian, Danish or Dutch and in any order.

Each word stands for an idea. A header is understood only if every word is known, and its ideas
together make one of a column's `ideas`. So "Norway bag" is read, and "Norway rate" is not.
"""

import re
import unicodedata
from functools import lru_cache

from pinkfoot.monitoring.columns import SCHEMA

_WORDS = {
    "year": "year years yr år årstall årstal jaar jaartal calendar kalender jaktår jagtår",
    "season": "season sesong sæson seizoen",
    "may": "may mai maj mei spring vår våren forår foråret voorjaar lente",
    "november": "november nov autumn fall høst høsten efterår efteråret najaar herfst",
    "count": "count counts counted census survey telling tellinger teljing talt tælling tællinger "
    "optælling optalt geteld population pop bestand populasjon populatie size størrelse grootte "
    "abundance",
    "number": "number numbers n nr antall antal aantal aantallen tall tal",
    "estimate": "estimate estimated est estimat estimert estimeret schatting geschat mark resight "
    "resighting estimates",
    "cmr": "cmr",
    "lower": "lower low lo lwr lcl lci nedre ondergrens",
    "upper": "upper high hi upr ucl uci øvre bovengrens",
    "limit": "limit bound ci cl cri confidence credible interval 95 grense grænse",
    "young": "young juvenile juveniles juv juvs ung unge unger årsunger juveniel juvenielen jong "
    "jonge jongen eerstejaars",
    "share": "proportion prop share fraction andel andelen aandeel fractie proportie",
    "percent": "% percent percentage perc pct prosent procent",
    "thaw": "thaw thawing tine tø tøvejr mildvær dooi pluss plus frostfri frostfrie",
    "temperature": "temp temperature temperatur temperatuur grader grads",
    "days": "day days dag dager dagar dage dagen døgn",
    "above": "above over boven >",
    "zero": "0 zero null nul freezing frysepunkt frysepunktet vriespunt",
    "bag": "harvest harvested harvests harv bag bags shot offtake felt felte felling skutt skutte "
    "skudt skudte nedlagt nedlagte utbytte udbytte uttak høsting afschot geschoten oogst buit",
    "hunt": "hunt hunting hunted jakt jagt jacht",
    "norway": "norway norwegian norge noreg norsk norske noorwegen noors noorse nor",
    "denmark": "denmark danish danmark dansk danske denemarken deens deense den dk dnk",
    "and": "and og en + &",
    "total": "total totalt totale sum ialt samlet samlede totaal combined",
    "quota": "quota kvote quotum",
    "issued": "issued set agreed fastsatt fastsat vastgesteld",
    "survival": "survival overlevelse overleving",
    "source": "source sources reference kilde kjelde bron",
    "note": "note notes comment merknad merknader kommentar kommentarer bemærkning bemærkninger "
    "opmerking opmerkingen",
    "": "of the in for with i av af med van het de met c geese goose bird birds gjess gås gæs "
    "ganzen fugl fugler fugle vogels pink footed pinkfeet svalbard reported annual observed stk "
    "ind individuals individer vildt vilt",
}
# Phrases that stand for one word.
_PHRASES = {
    r"(?i)\bi alt\b": "ialt",
    r"(?i)\bno\.? of\b|\bno\.(?= )": "number",
    # "No" is Norway only in capitals or as the last of several words. Else it may mean number.
    r"(?<![^\W_])NO(?![^\W_])|(?<=[^\W_][ _.-])[Nn]o$": "Norway",
    r"(?i)((capture|mark|fangst|m.rkn?ing)[\W_]*)+(recapture|resight(ing)?|gj?enfangst)": " cmr ",
    r"(?<![\d.,])2[.,]5(?!\d)": " lower ",
    r"(?<![\d.,])97[.,]5(?!\d)": " upper ",
}
_SHORTEST_IN_COMPOUND = 2
_LONGEST_HEADER = 100

# The ideas that make each name, written as in a column's record.
_MEANINGS = {
    "year": ("year (season bag hunt)", "season (bag hunt)"),
    **{name: column.ideas for name, column in SCHEMA.items()},
    "young": ("young (november number)",),
    "source": ("source",),
    "note": ("note",),
}


def _spellings(word: str) -> set[str]:
    """Return a word as it is also typed on a keyboard without æ, ø and å."""
    forms = {word, word.translate(str.maketrans({"æ": "ae", "ø": "oe", "å": "aa"}))}
    if len(word) > 3:
        forms.add(word.translate(str.maketrans({"æ": "ae", "ø": "o", "å": "a"})))
    return forms


_IDEAS = {
    spelling: idea
    for idea, words in _WORDS.items()
    for word in words.split()
    for spelling in _spellings(word)
}


def ideas(header: str) -> frozenset[str]:
    """Return the ideas of a header's words, with "?" for any word that is not known."""
    text = unicodedata.normalize("NFKC", header[:_LONGEST_HEADER])
    text = re.sub(r"(?<=[a-zæøå])(?=[A-ZÆØÅ])", " ", text)
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, word, text)
    words = re.findall(r"[^\W\d_]+|\d+|[%<>+&]", text.casefold())
    return frozenset(idea for word in words for idea in _compound(word) or "?") - {""}


def _compound(word: str) -> tuple[str, ...] | None:
    """Split a word such as novembertelling or forårstælling into its ideas."""
    if word in _IDEAS:
        return (_IDEAS[word],)
    for cut in range(len(word) - 3, _SHORTEST_IN_COMPOUND - 1, -1):
        if word[:cut] in _IDEAS and (cut > 2 or word[:cut] == "tø"):
            for tail in (word[cut:], word[cut:].removeprefix("s")):
                if len(tail) > 1 and (rest := _compound(tail)):
                    return (_IDEAS[word[:cut]], *rest)
    return None


@lru_cache(maxsize=4096)
def meaning(header: str) -> str | None:
    """Return the column that a header's words make."""
    found = ideas(header)
    if "cmr" in found:  # capture-mark-resight, which is done only for May
        found = found - {"cmr", "number"} | {"may", "estimate"}
    if name := _named(found):
        return name
    name = _named(found - {"source"})
    return f"{name}_source" if name not in (None, "year", "note") else None


def _named(found: frozenset[str]) -> str | None:
    for name, phrases in _MEANINGS.items():
        for phrase in phrases:
            needed, _, optional = phrase.rstrip(")").partition("(")
            if {*needed.split()} <= found <= {*needed.split(), *optional.split()}:
                return name
    return None
