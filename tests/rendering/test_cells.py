"""Python cells in the prose, which only Quarto runs."""

from importlib.util import find_spec

import pytest
from sample_document import (
    document_text,
    needs_quarto,
    rendered_in,
    sample_project,
    squeezed,
)

from pinkfoot.core.errors import PinkfootError

pytestmark = [
    pytest.mark.slow,
    needs_quarto,
    pytest.mark.skipif(not find_spec("papermill"), reason="Jupyter comes with the cells extra"),
]


def test_a_cells_figure_and_table_are_numbered_with_the_rest(built, tmp_path):
    prose = """
::: {#fig-counts .generated}
Computed.
:::

```{python}
#| label: fig-unshown
#| include: false
```

```{python}
#| label: fig-cell
#| fig-cap: Drawn by a cell.
#| fig-alt: A line
import matplotlib.pyplot as plt
_ = plt.plot([1, 2])
```

```{python}
#| label: tbl-cell
#| tbl-cap: Made by a cell.
import pandas as pd
pd.DataFrame({"geese": [6 * 707]})
```

See @fig-cell, @tbl-cell and `{python} 6 * 7`.
"""
    for path in rendered_in(sample_project(tmp_path, prose), built, "quarto").values():
        text = squeezed(document_text(path))
        assert "Figure2.Drawnbyacell." in text and "Table1.Madebyacell." in text, path.name
        assert "4242" in text and "SeeFigure2,Table1and42." in text and "import" not in text


def test_a_cell_may_not_shift_the_numbers_that_the_other_document_refers_to(built, tmp_path):
    cell = "```{python}\n#| label: fig-none\nnothing_drawn = 1\n```\n\n"
    sample_project(tmp_path, cell + "::: {#fig-counts .generated}\nComputed.\n:::\n")
    with pytest.raises(PinkfootError, match="above #fig-counts makes more or fewer figures"):
        rendered_in(tmp_path, built, "quarto", ["html"])
