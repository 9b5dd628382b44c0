"""The records of the built-in options."""

import subprocess
import sys

from pinkfoot.mse import procedures
from pinkfoot.mse.catalogue import BY_QUESTION, CATALOGUE, PUBLISHED_RULE


def test_each_option_has_an_id_of_its_own_and_a_builder_that_exists():
    options = [option for options in BY_QUESTION.values() for option in options]
    assert len({PUBLISHED_RULE, *CATALOGUE}) == len(options) + 1
    assert all(callable(getattr(procedures, option.builder)) for option in options)


def test_the_settings_know_the_options_without_loading_a_simulation():
    code = "import sys, pinkfoot.mse.settings; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    of_mse = {name for name in loaded if name.startswith("pinkfoot.mse.")}
    assert of_mse == {"pinkfoot.mse.catalogue", "pinkfoot.mse.settings"}
