"""The two stations of the published thaw days, and the names that a station goes by."""

import re
import unicodedata

# By MET Norway's number: the plain forms of its name, its airport's codes and its WMO number.
PUBLISHED = {
    "99840": r"longyear(byen)?($|luft|air|fly|svalbard|sn|\d)"
    r"|svalbard(luft|air|fly|ap$)|^(lufthavn|airport|lyr|ensb|0?1008)$",
    "99910": r"ny.{0,3}lesund|^(nya|enas|0?1007)$",
}
UNPUBLISHED = (
    "is read as a station, but is not one of the two published ones, Svalbard Airport (SN99840) "
    "and Ny-Ålesund (SN99910), whose mean the models expect. If it is, give its number."
)


def unaccented(name: str) -> str:
    """Return one spelling for Ny-Ålesund, Ny Alesund and Ny-Aalesund."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("aale", "åle"))
    return "".join(filter(str.isalnum, letters))


def identity(*names: str) -> str:
    """Return the number of the station that has these names, or else the first name's letters."""
    given = re.findall(r"(?<!\d)[1-9]\d{4}(?!\d)", " ".join(names))
    plain = [unaccented(name) for name in names]
    known = [n for n, forms in PUBLISHED.items() if any(re.search(forms, each) for each in plain)]
    return str((given + known + plain)[0])
