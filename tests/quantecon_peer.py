"""QuantEcon, the independent solver that ours is compared with, where it can be installed."""

import platform
import sys

import pytest

# Elsewhere it is not optional, so that a broken install cannot pass by skipping.
ABSENT = (sys.platform, platform.machine()) == ("darwin", "x86_64")
needs_quantecon = pytest.mark.skipif(
    ABSENT, reason="QuantEcon needs numba, which has no wheels for Intel Macs"
)

if ABSENT:
    DiscreteDP = backward_induction = None
else:
    from quantecon.markov import DiscreteDP, backward_induction

__all__ = ["DiscreteDP", "backward_induction", "needs_quantecon"]
