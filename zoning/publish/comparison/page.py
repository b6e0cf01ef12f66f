"""A comparison as one HTML file that needs nothing else."""

from zoning.comparison.listings import heading_of, tables_of
from zoning.comparison.stage import Comparison
from zoning.core.hazards import HAZARDS
from zoning.publish.comparison.change_map import change_map
from zoning.publish.document import templating
from zoning.publish.document.svg import svg_text
from zoning.publish.printmap.sheet import CREDIT

_MOST_TOWNS = 500


def comparison_html(comparison: Comparison) -> str:
    """Return the page, with a map of the change in the zone value and another of that in the estimate."""
    sections = []
    for name, found in comparison.hazards.items():
        heading = heading_of(HAZARDS[name], found)
        title = f"{heading}{' (synthetic data)' * comparison.synthetic}: change in the"
        maps = {
            key: svg_text(change_map(found.cells, key, f"{title} {key.replace('_', ' ')}"))
            for key in found.cells.values
        }
        sections.append((heading, found.notes, maps, tables_of(HAZARDS[name], found, _MOST_TOWNS)))
    # From the folder above, since the page includes the report's styles.
    template = templating.templates_beside(templating.__file__).get_template("comparison/page.html")
    return template.render(comparison=comparison, sections=sections, credit=CREDIT)
