"""Find the data, Stan programs and report sources that come with pinkfoot."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled(*parts: str) -> Path:
    """Return a path such as `bundled("data", "monitoring.csv")`, in a wheel or a checkout."""
    in_wheel = _PACKAGE / "_bundled"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1]).joinpath(*parts)
