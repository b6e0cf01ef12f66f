"""Putting the page together."""

from importlib import resources
from pathlib import Path

import folium

from zoning.atlas.format.contents import Contents
from zoning.core.jsonable import Json
from zoning.core.language import language, translation, worded
from zoning.core.messages import Message, plural_examples, wordings
from zoning.extremes.curves import BEYOND_RECORDS
from zoning.publish.document import palette
from zoning.publish.document.templating import templates_beside
from zoning.publish.webmap.land import backdrop
from zoning.publish.webmap.layer import describe
from zoning.publish.webmap.packing import pack_json
from zoning.publish.webmap.surfaces import mesh
from zoning.rules.locator import TOLERANCE_KM
from zoning.rules.zones import EARTH_RADIUS_KM
from zoning.version import __version__

SCRIPTS = (
    "unpack", "dom", "wording", "geometry", "grids", "curves", "model", "lookup", "address", "search",
    "canvas", "field", "marks", "layers", "legend", "terms", "panel", "record", "station", "main",
)  # fmt: skip
"""Joined in this order into one module, so they share their top-level names."""
STYLES = ("page", "map", "panel", "legend", "screens", "record")
TILE_HOST = "https://tile.openstreetmap.org"


def write_map(atlas: Contents, path: Path) -> None:
    """Write the interactive map as one file that needs no other."""
    plane, parts = mesh(atlas)
    hazards = []
    for layer in atlas.layers.values():
        facts, packed = describe(layer)
        hazards.append(facts)
        parts |= packed
    parts["atlas"] = pack_json(
        {
            "hazards": hazards,
            "mesh": plane,
            "backdrop": backdrop(atlas.area),
            "centre_longitude": atlas.area.centre_longitude,
            "tolerance_km": TOLERANCE_KM,
            "earth_radius_km": EARTH_RADIUS_KM,
            "beyond_records": BEYOND_RECORDS,
            "tails": {name: {"angles": tail.angles} for name, tail in palette.TAILS.items()},
            "edition": {"id": atlas.id[:12], "version": atlas.software_version},
        }
    )
    template = templates_beside(__file__).get_template("map.html")
    page = template.render(
        atlas=atlas,
        say=Message,
        wordings=script_wordings(),
        version=__version__,
        palette=palette,
        tile_host=TILE_HOST,
        styles=_text("leaflet/leaflet.css") + "".join(_text(f"styles/{name}.css") for name in STYLES),
        leaflet=_text("leaflet/leaflet.js").partition("//# sourceMappingURL")[0],
        leaflet_licence=_text("leaflet/LICENSE"),
        folium_script=_folium_script(),
        script="\n".join(_text(f"scripts/{name}.js") for name in SCRIPTS),
        parts=parts,
    )
    path.write_bytes(page.encode())


def script_wordings() -> Json:
    """Return what `wording.js` needs to write in the language in force."""
    spoken = translation(language())
    return {
        **wordings("map"),
        **wordings("query"),
        "map.language": language(),
        "map.plural_index": {name: spoken.form_index(count) for name, count in plural_examples().items()},
        "map.decimal_mark": spoken.decimal_mark,
        "map.thousands_mark": spoken.thousands_mark,
    }


def _folium_script() -> str:
    """Return the script that makes `map_atlas` and `tile_layer_streets`.

    Folium's own page head is left out: it links to scripts on other hosts, and stops a phone from zooming.
    """
    chart = folium.Map(tiles=None, zoom_control=False, zoom_snap=0, max_zoom=15, attribution_control=False)
    link = '<a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>'
    streets = folium.TileLayer(
        TILE_HOST + "/{z}/{x}/{y}.png",
        attr=worded(Message("map.page.streets_credit", link=link)),
        max_zoom=15,
        show=False,
        referrer_policy="origin",  # the tile server refuses a request without one
    )
    # Folium's ids are random, and the same atlas must give the same page.
    chart._id, streets._id = "atlas", "streets"
    streets.add_to(chart)
    figure = chart.get_root()
    assert isinstance(figure, folium.Figure)
    figure.render()
    return str(figure.script.render())


def _text(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")
