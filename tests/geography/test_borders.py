"""The built-in countries."""

import pytest
import shapely

from gridspi.geography import borders
from gridspi.geography.regions import chosen_region


@pytest.mark.parametrize("name", ["CI", "civ", "Côte d'Ivoire", "cote divoire", "Ivory Coast"])
def test_a_country_by_any_of_its_names(name):
    assert borders.country(name).shape.contains(shapely.Point(-5.28, 6.82))


def test_every_outline_is_usable():
    for country in borders.countries():
        assert chosen_region(country.code or country.name, None, None).shape.is_valid, country.name
