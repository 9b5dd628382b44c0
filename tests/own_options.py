"""Management options as an analyst might add them to 2019's settings."""

import shutil

import pinkfoot
from pinkfoot.core.project import bundled

OWN = """
[[options]]
name = "Høyere <b>mål</b> @x"
goal = 90000

[[options]]
name = "Warm"
extra_thaw_days = 8

[[options]]
name = "Small and steady"
quota_maximum = 20000
quota_step = 2000
cap = 4000
cycle = 2
objective = 2016

[[options]]
name = "No change at all"
penalty = 0
cycle = 1

[[options]]
name = "Few hunters, known"
bag_limit = 9000
knows_limits = true

[[options]]
name = "Too fine"
quota_step = 100
cap = 200
"""


def folder_with(folder, options):
    shutil.copytree(bundled("data"), folder)
    with (folder / "settings" / "2019.toml").open("a", encoding="utf-8") as file:
        file.write(options)
    return folder


def compared_with_own(folder):
    return pinkfoot.compare(2019, folder_with(folder / "data", OWN))
