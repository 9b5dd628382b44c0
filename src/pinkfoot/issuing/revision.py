"""What a report says of the issued one that it replaces."""

from collections.abc import Iterator

from pinkfoot.issuing.history import Results, Subject, changed_inputs, shortened

# What can change the results besides the data and settings, by its key in the provenance.
_INPUTS = {"draws_fingerprint": "the supplied draws", "stan_programs": "the Stan programs"}
_INPUTS |= {"python_fingerprint": "model.py"}
_CHANCE = {"seed": "the seed", "engine": "the Stan engine", "versions": "the libraries"}


def is_same_report(subject: Subject, old: Results, new: Results) -> bool:
    """Say whether both have the same inputs and the same numbers on their first page."""
    same_numbers = all(old.get(key) == new[key] for key in subject.headline)
    same_advice = subject.advice(old) == subject.advice(new)
    return same_numbers and same_advice and not any(_changed(subject, old, new).values())


def revision_note(subject: Subject, old: Results, new: Results) -> str:
    """Say what was replaced, what changed, and whether the advice moved by chance."""
    number, date = old["issued"]["number"], old["issued"]["date"]
    replaced = f"the report of {date}" if date else "the report that was issued before"
    replaced += f" ({number})" * bool(number)
    changed = _changed(subject, old, new)
    said = [f"This replaces {replaced}, which advised {subject.advice(old)}."]
    said += [f"Changed in {part}: {shortened(texts)}." for part, texts in changed.items() if texts]
    if same := [part for part in ("the data", "the settings") if not changed[part]]:
        said.append(f"{' and '.join(same).capitalize()} are as before.")
    return " ".join([*said, *_cause(subject, old, new, any(changed.values()))])


def _changed(subject: Subject, old: Results, new: Results) -> dict[str, list[str]]:
    inputs = old["inputs"], new["inputs"]
    settings = changed_inputs(subject, *inputs, parts=["settings"])
    data = [*changed_inputs(subject, *inputs, parts=["data"]), *_preliminary(subject, *inputs)]
    return {
        "the data": data or subject.other_changes(old, new),
        "the settings": [text for text in settings if not text.startswith("seed,")],
        "the model": _differing(old, new, _INPUTS),
    }


def _preliminary(subject: Subject, old: Results, new: Results) -> Iterator[str]:
    before, now = (
        {(year, column) for column, years in each.get("preliminary", {}).items() for year in years}
        for each in (old, new)
    )
    for year, column in sorted(before ^ now, reverse=True):
        state = "now" if (year, column) in now else "no longer"
        yield f"the {subject.labels.get(column, column)} of {year} is {state} preliminary"


def _differing(old: Results, new: Results, names: dict[str, str]) -> list[str]:
    before, now = old["provenance"], new["provenance"]
    return [name for key, name in names.items() if before.get(key) != now.get(key)]


def _cause(subject: Subject, old: Results, new: Results, has_new_inputs: bool) -> Iterator[str]:
    is_new_code = bool(_differing(old, new, {"code_fingerprint": "pinkfoot"}))
    chance = shortened(_differing(old, new, _CHANCE)) or "the computer"
    if is_new_code:
        yield "Another version of pinkfoot made it."
    elif not has_new_inputs:
        yield f"Only the random numbers differ (changed: {chance})."
    if subject.advice(old) == subject.advice(new):
        yield "The advice is unchanged."
    elif not (has_new_inputs or is_new_code):
        yield "So the advice moved by chance (Monte Carlo error)."
    elif subject.is_tie(old, new) or subject.is_tie(new, old):
        yield "The two choices are tied, so chance (Monte Carlo error) alone could have moved it."
    elif not is_new_code:
        yield "The advice moved because of the change, not by chance."
