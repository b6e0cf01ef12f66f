"""GHCN-hourly and SSOD."""

import io

import pandas as pd
import pytest

from zoning.observations.formats import read_published


def converted(cli, path):
    outcome = cli("convert", path)
    assert outcome.status == 0
    return pd.read_csv(io.StringIO(outcome.out)).set_index(["date", "variable"])["value"]


def test_a_real_ssod_file(cli, shared):
    values = converted(cli, shared / "raw_files/ghcnh/SSOD_SVI0000ENSB_2024.csv")
    assert values["2024-01-23"].to_dict() == {"snow_depth": 6, "wind_gust": 28.3, "wind_speed": 20.1}
    assert values["2024-01-06"].to_dict() == {"snow_depth": 8, "wind_speed": 4.6}


def test_a_real_hourly_file(cli, shared):
    path = shared / "raw_files/ghcnh/GHCNh_USW00094789_2025.psv"
    values = converted(cli, path)
    assert values["2025-01-01 00:51"].to_dict() == {
        "wind_direction": 90,
        "wind_gust": 12.9,
        "wind_speed": 7.2,
    }
    assert read_published(path).stations.iloc[0].tolist() == [
        "USW00094789",
        "JFK INTL AP",
        40.6392,
        -73.7639,
        2.7,
    ]


@pytest.mark.parametrize(
    ("speed", "quality", "source", "kept"),
    [
        ("9.0", "", "223", True),
        ("9.0", "2", "223", False),
        ("9.0", "7", "343", False),
        ("9.0", "A", "343", True),
        ("9.0", "A", "223", False),
        ("9.0", "o", "343", False),
        ("-None", "", "223", False),
    ],
)
def test_flags_in_the_older_hourly_layout(tmp_path, speed, quality, source, kept):
    header = (
        "Station_ID|Station_name|Year|Month|Day|Hour|Minute|wind_speed|wind_speed_Quality_Code|"
        "wind_speed_Source_Code|remarks\n"
    )
    path = tmp_path / "a.psv"
    path.write_text(
        f'{header}BOM00026850|MINSK, BY|2001|2|3|0|0|4.0|1|223|"calm\n'
        f"BOM00026850|MINSK, BY|2001|2|3|3|0|{speed}|{quality}|{source}|\n{header}"
    )
    assert read_published(path).readings["value"].tolist() == ([4, 9] if kept else [4])
