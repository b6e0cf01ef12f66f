"""Snow and wind load zoning from weather-station records.

What this module names is the public API, with `zoning.design` and `zoning.stages`. All else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from zoning.core.errors import AtlasError, InputError, OutsideAreaError, ZoningError
from zoning.core.language import in_language
from zoning.version import __version__

if TYPE_CHECKING:
    from zoning import design as design
    from zoning import stages as stages
    from zoning.atlas.answers import Answer, HazardAnswer
    from zoning.atlas.raster import Raster
    from zoning.atlas.reader import Atlas, open_atlas
    from zoning.comparison.stage import Comparison, compare
    from zoning.pipeline.one_series import Fit, ReturnLevel, fit
    from zoning.pipeline.run import run
    from zoning.publish.exports.export import Export, export
    from zoning.publish.sheets import sheet_html

# Each is imported when it is first used, so that a query does not wait for what only a run needs.
_HOMES = {
    "Answer": "atlas.answers",
    "Atlas": "atlas.reader",
    "Comparison": "comparison.stage",
    "Export": "publish.exports.export",
    "Fit": "pipeline.one_series",
    "HazardAnswer": "atlas.answers",
    "Raster": "atlas.raster",
    "ReturnLevel": "pipeline.one_series",
    "export": "publish.exports.export",
    "fit": "pipeline.one_series",
    "compare": "comparison.stage",
    "open_atlas": "atlas.reader",
    "run": "pipeline.run",
    "sheet_html": "publish.sheets",
}
_PACKAGES = ("design", "stages")

__all__ = [
    "Answer",
    "Atlas",
    "AtlasError",
    "Comparison",
    "Export",
    "Fit",
    "HazardAnswer",
    "InputError",
    "OutsideAreaError",
    "Raster",
    "ReturnLevel",
    "ZoningError",
    "__version__",
    "compare",
    "export",
    "fit",
    "in_language",
    "open_atlas",
    "run",
    "sheet_html",
]


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"zoning.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'zoning' has no attribute {name!r}")
    return getattr(import_module(f"zoning.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
