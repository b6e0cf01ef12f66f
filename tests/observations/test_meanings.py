"""A column is used for what its heading says that it is."""

import pandas as pd
import pytest

from zoning.core.errors import InputError
from zoning.observations.tables.meanings import meaning_of, variable_of

HEADINGS = {
    "new_snow": "Neuschneehöhe; Snowfall (in); Hauteur de neige fraîche; Nysnø; Nieve nueva (cm); HN; "
    "Wysokość świeżo spadłego śniegu; Высота свежевыпавшего снега; new_snow_swe; Uuden lumen syvyys; "
    "Snow in last 24 hours; hns000d0; 降雪量; Zăpadă proaspătă",
    "snow_depth": "Gesamtschneehöhe; Snow on Grnd (cm); Hauteur de neige; Snødybde; Snödjup; Lumensyvyys; "
    "Wysokość pokrywy śnieżnej; Espesor de nieve; Высота снежного покрова; Snow depth, New York; Výška sněhu",
    "snow_water_equivalent": "Wasseräquivalent; Équivalent en eau; Запас воды; Depth of water equivalent",
    "wind_gust": "Windspitze; Rafale max; Racha; Poryw wiatru; Høyeste vindkast; wpgt",
    "wind_speed": "Windgeschwindigkeit; Prędkość wiatru; Middelvind; Vitesse du vent",
    "precipitation": "Niederschlagshöhe; Precipitation depth; Осадки",
    "other": "Snowmelt (mm); Days with snow; Relative humidity",
    None: "Total Snow (cm); Snow density; Idaho Falls; Ventspils",
}
STATISTICS = {
    "mean": "Tagesmittel Wind; Vitesse moyenne du vent; Średnia prędkość wiatru; Средняя скорость; AWND; "
    "Highest daily mean wind; Average speed (miles per hour); Mean of daily maxima; 24 hour mean wind; "
    "平均風速; avgwind; fkl010d0; Viteza medie a vântului",
    "maximum": "Høyeste middelvind; Daily max 10-min mean; Максимальная средняя скорость; Vent moyen max",
    "minimum": "Min wind speed",
    None: "10-min mean wind; Hourly mean speed; Wind speed; Speed above mean sea level",
}


def table(headings, cells, every="D"):
    times = pd.date_range("2003-01-01", periods=60, freq=every)
    return f"station,date,{headings}\n" + "".join(f"26850,{time},{cells}\n" for time in times)


@pytest.mark.parametrize("variable", HEADINGS)
def test_variables(variable):
    assert [h for h in HEADINGS[variable].split("; ") if variable_of(h) != variable] == []


@pytest.mark.parametrize("statistic", STATISTICS)
def test_statistics(statistic):
    assert [h for h in STATISTICS[statistic].split("; ") if meaning_of(h).statistic != statistic] == []


def test_the_snow_on_the_ground_is_chosen_and_new_snow_never(records):
    found = records(table("Neuschnee,Schneehöhe", "3,41"), unit="cm").readings
    assert set(zip(found["variable"], found["value"], strict=True)) == {("snow_depth", 41)}
    with pytest.raises(InputError, match="new snow"):
        records(table("Neuschnee", "3"))
    assert "new snow" in records(table("Neuschnee", "3"), value="Neuschnee").warnings[0]


def test_a_mean_wind_is_judged_by_how_often_it_is_given(records):
    with pytest.raises(InputError, match=r'daily.*wind.value = "Rafale"'):
        records(table("Vent moyen,Rafale", "5,8"), hazard="wind")
    assert "daily" in records(table("Vent moyen", "5"), hazard="wind", value="Vent moyen").warnings[0]
    assert not records(table("Vent moyen", "5", "h"), hazard="wind").warnings
    assert not records(table("Vent moyen", "5"), hazard="wind", averaging_s=600).warnings
    with pytest.raises(InputError, match="daily"):
        records(table("Daily mean wind", "5"), hazard="wind", averaging_s=600)


def test_unread_gusts_betray_daily_means(records):
    assert "2.2 times" in records(table("wind,gust", "5,11"), hazard="wind").warnings[0]
    assert not records(table("wind,gust", "5,7.5"), hazard="wind").warnings


def test_rows_of_means_give_way_to_rows_of_maxima(read):
    rows = "26850,2003-01-01,Mean wind speed,4\n26850,2003-01-01,Max wind speed,9\n"
    assert read("station,date,variable,value\n" + rows, hazard="wind") == [("26850", "2003-01-01", 9)]


def test_only_a_month_s_mean_hides_the_peak_of_the_snow(records):
    assert not records(table("Daily mean snow depth", "30")).warnings
    assert "monthly" in records(table("Mean snow depth", "30", "MS")).warnings[0]
    with pytest.raises(InputError, match="monthly"):
        records(table("Monthly mean snow depth", "30", "MS"))


def test_snow_in_millimetres_may_be_a_depth(records):
    assert "could be depth" in records(table("Schnee", "300")).warnings[0]
    assert not records(table("Schnee", "300"), quantity="depth").warnings
