"""Dictionaries and data frames, wherever a project file and its files could stand."""

import datetime
import json
import re
import tomllib

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import zoning
from tests.made_up import Country
from zoning.core.frames import Frame
from zoning.geography.outline import read_polygons
from zoning.observations.stage import read_records
from zoning.settings.dictionary import project_of

STATIONS = pd.DataFrame(
    {"station": [1, 2], "latitude": [53.1, 54.2], "longitude": [27.0, 28.123456789012345]}
)
DAYS = pd.to_datetime(["2001-01-05", "2001-01-06", "2001-01-05"])
READINGS = pd.DataFrame({"station": [1, 1, 2], "date": DAYS, "load_kPa": [0.1 + 0.2, np.nan, 1.5]})
POINTS = geopandas.GeoDataFrame(
    STATIONS[["station"]], geometry=geopandas.points_from_xy(STATIONS.longitude, STATIONS.latitude), crs=4326
)
HALVES = geopandas.GeoDataFrame(
    {"name": pd.Categorical(["West", "East"]), "value": [1.0, 2.0]},
    index=pd.Index([7, 9], name="id"),
    geometry=[shapely.box(24, 52, 26, 54.5), shapely.box(26, 52, 28, 54.5)],
    crs=4326,
)


def records(hazard="snow", **keys):
    table = {"stations": STATIONS, "observations": READINGS, "value": "load_kPa"} | keys
    kind, settings = project_of({"name": "a", "area": {"country": "BY"}, hazard: table}).hazards[0]
    return read_records(settings, kind)


@pytest.mark.parametrize(
    "given",
    [
        READINGS,
        READINGS.set_index("date"),
        READINGS.set_index("date").rename_axis(None),
        READINGS.set_index("date", drop=False),
        READINGS.set_index(["station", "date"])["load_kPa"],
        READINGS.set_index("date").to_period("D"),
        READINGS.assign(date=DAYS.tz_localize("Asia/Tokyo")),
        READINGS.assign(date=DAYS.date),
        READINGS.astype("category"),
        READINGS.astype(object),
        READINGS.astype({"station": float}),
        READINGS.convert_dtypes(),
        READINGS.convert_dtypes(dtype_backend="pyarrow"),
        READINGS.assign(extra=[[1], {"a": 2}, b"\xff"]),
        [READINGS[:2], READINGS[2:]],
    ],
)
def test_every_usual_form_of_a_frame_gives_the_same_readings_to_the_last_digit(given):
    read = records(observations=given)
    assert read.readings[["station", "time", "value"]].to_numpy().tolist() == [
        ["1", datetime.datetime(2001, 1, 5), 0.1 + 0.2],
        ["2", datetime.datetime(2001, 1, 5), 1.5],
    ]
    assert read.stations["longitude"].tolist() == STATIONS["longitude"].tolist()
    assert len(read.files[1].path.fingerprint["sha256"]) == 64


def test_a_column_for_each_station_under_a_date_index():
    wide = READINGS.pivot(index="date", columns="station", values="load_kPa")
    read = records(observations=wide, value=None, unit="kPa")
    assert read.readings["value"].tolist() == [0.1 + 0.2, 1.5]


def test_points_are_placed_by_their_own_crs_or_else_by_the_key():
    metres = POINTS.to_crs(32635)
    unstated = metres.set_crs(None, allow_override=True)
    for keys in ({"stations": metres}, {"stations": unstated, "stations_crs": "EPSG:32635"}):
        assert records(**keys).stations["latitude"].tolist() == pytest.approx([53.1, 54.2], abs=1e-9)
    with pytest.raises(zoning.InputError, match=r"snow\.stations, row 0.*stations_crs"):
        records(stations=unstated)


def test_a_history_may_be_a_frame():
    history = pd.DataFrame({"station": [1], "from": [DAYS[0]], "to": [pd.NaT], "height_m": [12.5]})
    speeds = READINGS.rename(columns={"load_kPa": "speed"})
    read = records("wind", observations=speeds, value="speed", unit="m/s", history=history)
    assert read.history[["station", "from", "height_m"]].to_numpy().tolist() == [["1", DAYS[0], 12.5]]


BAD = READINGS.assign(load_kPa=[1, 2, "deep"])


@pytest.mark.parametrize(
    ("given", "place"),
    [
        (BAD, 'snow.observations, row 2, column "load_kPa": "deep"'),
        (BAD.set_axis([40, 10, 30]), "snow.observations, row 30, column"),
        (BAD.set_axis([0, 1, 0]), "snow.observations, row 2 (index 0), column"),
        (BAD.set_index(["station", "date"]), "snow.observations, row 2 (index 2, 2001-01-05), column"),
        ([READINGS, BAD], "snow.observations[1], row 2, column"),
        (READINGS.assign(load_kPa=[1, np.inf, 2]), "snow.observations, row 1, column"),
        (READINGS.assign(load_kPa=True), "snow.observations, row 0, column"),
        (READINGS.assign(date=DAYS.to_period("Q")), 'snow.observations, row 0, column "date"'),
        (READINGS.assign(date=[DAYS[0], DAYS[1], pd.NaT]), 'snow.observations, row 2, column "date"'),
        (READINGS.drop(columns="station"), 'snow.observations: there is no column "station"'),
        (READINGS[:0], "snow.observations: the data frame is empty"),
        (READINGS.groupby("station").agg(["max"]), "snow.observations: its columns have several levels"),
    ],
)
def test_errors_name_the_key_and_the_row_as_pandas_shows_it(given, place):
    with pytest.raises(zoning.InputError, match=re.escape(place)):
        records(observations=given)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (HALVES.set_crs(None, allow_override=True), "does not state its CRS"),
        (HALVES.to_crs(32635).set_crs(4326, allow_override=True), "do not fit the CRS"),
        (POINTS, "holds no polygon"),
        (STATIONS, "Give a GeoDataFrame"),
    ],
)
def test_a_layer_must_be_polygons_in_a_known_crs(given, cause):
    with pytest.raises(zoning.InputError, match=f"area.boundary.*{cause}"):
        read_polygons(Frame(given, "area.boundary"), "area.boundary")


def test_a_feature_without_a_shape_is_named_by_its_index():
    given = geopandas.GeoSeries([HALVES.geometry[7], None], [4, 11], 4326)
    (warning,) = read_polygons(Frame(given, "area.boundary"), "area.boundary").attrs["warnings"]
    assert (warning.code, warning.parameters["number"]) == ("area.shapeless_features", 11)


def test_the_checksum_follows_the_cells_the_headings_and_the_crs():
    others = [
        HALVES.assign(value=[1.0, 2.0000001]),
        HALVES.rename(columns={"value": "load"}),
        HALVES.set_crs(4258, allow_override=True),
        HALVES.set_geometry(HALVES.translate(1e-9)),
        HALVES.set_axis(pd.Index([7, 8], name="id")),
    ]
    sums = [Frame(table, "a").fingerprint["sha256"] for table in (HALVES, HALVES.copy(), *others)]
    assert sums[0] == sums[1] and len(set(sums)) == 1 + len(others)


def as_frames(folder):
    """Return the project in a folder as a dictionary with frames for its tables and its boundary."""
    project = tomllib.loads((folder / "project.toml").read_text())
    project["area"]["boundary"] = geopandas.read_file(folder / "area.geojson")
    if "elevation" in project["area"]:
        project["area"]["elevation"] = folder / "dem.tif"
    for key in {"stations", "observations", "station_values"} & set(project["snow"]):
        file = folder / project["snow"][key]
        project["snow"][key] = pd.read_csv(file, dtype={"station": str})
    return project


def test_frames_give_the_atlas_that_their_files_give(hilly, tmp_path):
    atlas = zoning.run(as_frames(hilly.path.parent), tmp_path / "atlas", draft=True)
    for name in ("stations.csv", "estimate.tif", "zones.geojson", "annex.json"):
        assert (atlas.path / "snow" / name).read_bytes() == (hilly.path / "snow" / name).read_bytes()
    inputs = {row["role"]: row for row in atlas.manifest["inputs"]}
    assert set(inputs) == {"snow.stations", "snow.observations", "area.boundary", "area.elevation"}
    assert (inputs["snow.stations"]["path"], inputs["snow.stations"]["rows"]) == ("snow.stations", 40)


def test_every_layer_may_be_a_frame_and_a_draft_sees_a_changed_cell(tmp_path, monkeypatch):
    project = as_frames(Country(hill_m=100).write(tmp_path / "in", ready=True, resolution_m=10_000).parent)
    valley = geopandas.GeoSeries([shapely.box(24.2, 53.6, 24.8, 54.2)], crs=4326).to_crs(3035)
    project["snow"] |= {
        "zones": np.array([1.5, 2.0, 2.5]),
        "zoning": {
            "units": HALVES.to_crs(32635),
            "altitude": [{"form": "linear", "slope": 0.001, "base_m": 500, "boundary": HALVES[1:]}],
            "decisions": [{"boundary": valley, "zone": "III", "reason": "Drifts"}],
        },
        "official": {
            "source": "A code",
            "map": HALVES,
            "table": pd.DataFrame({"id": [7, 9], "zone": ["A", "B"]}),
            "unit_id": "id",
            "zones": {"A": 1.0, "B": 2.0},
        },
    }
    monkeypatch.chdir(tmp_path)
    atlas = zoning.run(project)
    assert atlas.path == tmp_path / "outputs/testland"
    answer = atlas.query(53.9, 24.5, 100).snow
    assert (answer.zone, answer.official_zone) == ("III", "A")
    assert pd.read_csv(atlas.path / "snow/units.csv")[["unit", "id"]].to_numpy().tolist() == [
        ["West", 7],
        ["East", 9],
    ]
    assert len(atlas.manifest["inputs"]) == 8 and str(tmp_path) not in json.dumps(atlas.manifest)

    def draft():
        seen = []
        atlas = zoning.run(project, "draft", draft=True, progress=lambda name, *_: seen.append(name))
        return atlas, "Cross-validating" in seen

    assert not draft()[1]
    project["snow"]["station_values"].loc[3, "load"] = 1.75
    changed, mapped_again = draft()
    assert mapped_again and changed.stations("snow")["estimate"][3] == 1.75
    assert [found.key for found in zoning.compare(atlas, changed).differences] == ["snow.station_values"]


def test_compare_and_export_take_frames_as_they_take_files(ready, tmp_path):
    HALVES.to_file(tmp_path / "old.gpkg")
    by_file, by_frame = (zoning.compare(old, ready).to_dict() for old in (tmp_path / "old.gpkg", HALVES))
    assert by_frame["snow"] == by_file["snow"]
    zoning.export(ready, "csv", tmp_path / "towns.csv", towns=POINTS[:1].to_crs(32635))
    written = pd.read_csv(tmp_path / "towns.csv")
    assert written["snow_estimate"][0] == pytest.approx(ready.query(53.1, 27).snow.estimate, abs=1e-4)


@pytest.mark.parametrize(
    "wrong", [3.5, object(), np.zeros((2, 2)), shapely.Point(0, 0), [STATIONS]], ids=type
)
def test_a_wrong_type_is_an_input_error_that_names_the_argument(ready, wrong, tmp_path):
    project = {"name": "a", "area": {"country": "BY"}, "snow": {"station_values": STATIONS}}
    calls = {
        "project": lambda: zoning.run(wrong),
        "out": lambda: zoning.run(project, wrong),
        "progress": lambda: zoning.run(project, progress=wrong),
        "area.boundary": lambda: zoning.run(project | {"area": {"boundary": wrong}}),
        "old": lambda: zoning.compare(wrong, ready),
        "new": lambda: zoning.compare(ready, wrong),
        "hazard": lambda: zoning.compare(ready, ready, hazard=wrong),
        "atlas": lambda: zoning.export(wrong, "csv"),
        "format": lambda: zoning.export(ready, wrong),
        "layers": lambda: zoning.export(ready, "gpkg", tmp_path, layers=wrong),
        "towns": lambda: zoning.export(ready, "csv", tmp_path, towns=wrong),
        "path": lambda: zoning.open_atlas(wrong),
    }
    for name, call in calls.items():
        with pytest.raises(zoning.InputError, match=f"^{name}: .* will not do"):
            call()


def test_a_frame_under_a_key_that_takes_none_is_refused():
    defaults = project_of({"name": "a", "area": {"country": "BY"}, "snow": {"observations": READINGS}})

    def replacements(table):
        for key, value in table.items():
            if key not in ("stations", "observations", "station_values", "boundary", "units"):
                yield table | {key: READINGS}
            if isinstance(value, dict):
                yield from (table | {key: inner} for inner in replacements(value))

    for table in replacements(defaults.settings_in_force()):
        with pytest.raises(zoning.InputError):
            project_of(table)
