"""A built-in outline against the country's own towns."""

import pytest

from zoning.geography.outline import load_area
from zoning.settings.area import AreaSettings


def warnings(country):
    return load_area(AreaSettings(country=country))[1]


@pytest.mark.parametrize(("country", "town"), [("SOM", "Hargeysa"), ("Cyprus", "Kyrenia")])
def test_towns_outside_the_outline_are_named(country, town):
    (warning,) = warnings(country)
    assert town in warning and "area.boundary" in warning


@pytest.mark.parametrize("country", ["PL", "DK", "GR"])
def test_ports_and_border_towns_raise_no_alarm(country):
    assert not warnings(country)


@pytest.mark.parametrize("country", ["US", "FR"])
def test_towns_overseas_are_not_warned_of_twice(country):
    (warning,) = warnings(country)
    assert "from its mainland" in warning
