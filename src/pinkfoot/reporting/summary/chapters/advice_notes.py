"""Page one's sentences whose wording depends on the year. One that does not apply is empty."""

from collections.abc import Collection, Mapping

# Each note is made of those of its sentences whose flags all hold; a ! stands for "does not".
_NOTES = {
    "choice_note": {
        "tied": "The advice is tied with a quota of {near_tie}: the calculation is too close to "
        "call, and either would do.",
        "rule": "{rule}",
    },
    "population_note": {
        "nine": "The census put the population at {population} in {today}.",
        "ipm": "The population was estimated at {population} in {today} (95% interval "
        "{population_lower}–{population_upper}).",
        "": "That is {standing} the acceptable range of {range_low}–{range_high} around the goal "
        "of {goal}.",
    },
    "leap_note": {"leap": "It is {leap} than a year before."},
    "spring_note": {
        "": "Svalbard had {spring}, with {days_of_thaw} of thaw in May.",
        "ipm": "Geese tend to raise more young after a warm one.",
        "nine": "Geese may raise more young after a warm one.",
    },
    "if_followed": {"!closed": "If the quota is shot", "closed": "With no hunting"},
    "ceiling_note": {
        "beyond_reach": "The population is beyond the reach of the largest quota considered: it "
        "is expected to grow even so.",
        "slow_return": "This is the largest quota considered, and one season of it is not enough "
        "to bring the population into the range.",
    },
    "basis_note": {
        "nine": "The advice comes from nine population models, each weighted by how well it has "
        "predicted.",
        "ipm !draws": "The advice comes from an integrated population model (IPM) of all the "
        "monitoring data.",
        "published": "It takes as inputs the estimates published by {published_source}.",
        "draws": "The advice comes from a population model that was fitted elsewhere, and "
        "supplied as {draws_file}.",
        "other_variant": "Its variant is “{variant}”.",
        "variants": "Across {variants_count} variants of {own_fit}, the quota is "
        "{variants_quotas}.",
        "draft ipm !ipm_left_out": "[The model’s variants are left out of this draft.]",
    },
    "uncertainty_note": {
        "variants variants_narrower": "The uncertainty of today’s population matters more: it "
        "could move the quota by up to {strategy_reach}.",
        "nine !strategy_flat": "If the census were off by {strategy_census_range}, the quota "
        "would be {strategy_quota_lower} to {strategy_quota_upper}.",
        "nine !strategy_flat strategy_capped": "No larger one is considered.",
    },
    "data_note": {
        "!draws": "The data are from {data_name}.",
        "draws": "The counts shown are from {data_name}.",
    },
}


def notes(variables: Mapping[str, str], flags: Collection[str]) -> dict[str, str]:
    """Return the notes, given the variables and flags of all the chapters."""

    def applies(condition: str) -> bool:
        return all((word.lstrip("!") in flags) != (word[0] == "!") for word in condition.split())

    return {
        name: " ".join(text.format_map(variables) for when, text in texts.items() if applies(when))
        for name, texts in _NOTES.items()
    }
