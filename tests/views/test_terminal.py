import io

import pytest

from schedcli.views.document import Grid
from schedcli.views.terminal import PlainConsole, table


@pytest.mark.parametrize("width", range(20, 81, 3))
def test_a_table_keeps_its_figures_and_words_whole_at_any_width(width):
    console = PlainConsole(text := io.StringIO())
    console.width = width
    rows = [("multiperiod", "feasible", 104_137_500, "displaces the drains and the lights")]
    console.show([table(Grid("", ["method", "status", "objective", "remark"], rows))])
    assert max(map(len, text.getvalue().splitlines())) <= width
    for word in ("multiperiod", "feasible", "objective", "104,137,500", "displaces", "lights"):
        assert word in text.getvalue()
