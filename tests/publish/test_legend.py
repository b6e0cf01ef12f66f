"""A legend's text stays within its width, as Matplotlib itself measures it."""

import pytest
from matplotlib.figure import Figure

from zoning.publish.printmap.legend import Key, Legend


@pytest.mark.parametrize(
    "text", ["Thin lines are the borders of districts. " * 4, "Широкие буквы: ЖЮЩ, жющ, шмыф. " * 5]
)
def test_lines_fill_the_width_and_keep_within_it(text):
    figure = Figure(figsize=(3, 6), dpi=600)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 3), ylim=(-6, 0))
    legend = Legend(axes, 3)
    legend.text(text)
    legend.text(text, 10, bold=True)
    legend.keys([Key(text)])
    assert 2.7 < max(line.get_window_extent().x1 for line in axes.texts) / 600 < 3.02
    assert " ".join(line.get_text() for line in axes.texts).split() == 3 * text.split()
