"""What an archive holds, and where. docs/verifying.md describes the format."""

import platform
import re
from typing import Annotated

from pydantic import BaseModel, Field

from pinkfoot.assessment.records import LARGEST_SEED

FORMAT = 1
MANIFEST, RESULTS, README = "manifest.json", "results.json", "README.txt"
DATA, SETTINGS, STAN, EARLIER = "data/", "data/settings/", "stan/", "output/"
MAX_BYTES, MAX_FILES = 500_000_000, 2000
# What Windows forbids in a name, or takes for a device or for another name.
_UNSAFE = re.compile(r'[<>:"\\|?*]|^$|[. ]$|^(con|prn|aux|nul|com.|lpt.|con(in|out)\$) *(\.|$)')
_LONGEST_NAME = 200


class Manifest(BaseModel):
    """How the report was asked for, and the SHA-256 of every other file.

    `data` and `draws` are names in the archive. `seed` is None if it was the settings' own.
    """

    format: int
    pinkfoot: str
    platform: str
    versions: dict[str, str]
    year: int
    data: str
    draws: str | None
    engine: str
    seed: Annotated[int, Field(ge=0, le=LARGEST_SEED)] | None
    retrospective: bool
    files: dict[str, str]


def is_safe(name: str) -> bool:
    """Say whether a name stays inside the folder that it is unpacked in, on any system."""
    is_plain = name.isprintable() and len(name.encode()) <= _LONGEST_NAME
    return is_plain and not any(_UNSAFE.search(part) for part in name.lower().split("/"))


def this_platform() -> str:
    return f"{platform.system()} {platform.machine()}"
