"""A calculation as one HTML file that needs nothing else."""

from zoning.design import Calculation
from zoning.design.calculation import render
from zoning.publish.document.templating import templates_beside
from zoning.publish.sheets.diagrams import figures
from zoning.version import __version__


def sheet_html(calculation: Calculation) -> str:
    """Return the printable sheet of a result of `zoning.design`."""
    body = render(calculation, figures(calculation))
    return (
        templates_beside(__file__)
        .get_template("sheet.html")
        .render(title=calculation.title, body=body, version=__version__)
    )
