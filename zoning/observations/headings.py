"""What the usual headings mean, in English and Russian."""

import re
import unicodedata
from functools import lru_cache

from zoning.observations.meanings import variable_of

# For each column, its headings from the surest to the least sure, without their units.
_USUAL = {
    "station": "station id, station code, station number, station no, station index, station, stationid, "
    "stn id, stn, site id, site code, wmo id, wmo index, wmo code, wmo, индекс вмо, индекс станции, "
    "код станции, номер станции, синоптический индекс, индекс, станция, метеостанция, site, id, code, код",
    "name": "name, station name, site name, название станции, наименование станции, название, наименование, "
    "town, city, place, location, город, населенный пункт, пункт, пост",
    "latitude": "latitude, lat, station latitude, широта, географическая широта, шир, с ш",
    "longitude": "longitude, lon, long, lng, station longitude, долгота, географическая долгота, долг, в д",
    "x": "easting, x, east, point x, x coord, xcoord",
    "y": "northing, y, north, point y, y coord, ycoord",
    "elevation_m": "elevation, altitude, elev, alt, station elevation, station height, "
    "height above sea level, высота над уровнем моря, высота станции, высота метеоплощадки, "
    "абсолютная высота, отметка, высота",
    "years": "years, n years, years of record, record length, число лет, количество лет, лет",
    "date": "date, datetime, date time, timestamp, observation date, obs date, дата, дата и время, "
    "дата наблюдения, дата наблюдений, дата измерения, дата снегосъемки",
    "time": "time, hour, время, срок, час",
    "year": "year, yr, yyyy, год, годы",
    "winter": "winter, season, winter season, зима, сезон, зимний сезон, зимний период",
    "month": "month, mon, mo, месяц, мес",
    "day": "day, dy, dd, day of month, день, число",
    "ten_day": "ten day, ten day period, dekad, decade, декада",
    "variable": "variable, element, parameter, параметр, элемент",
    "value": "value, значение",
    "unit": "unit, units, единица, единицы, единица измерения, ед изм",
    "from": "from, start, begin, since, date from, from date, start date, valid from, year from, from year, "
    "start year, с, от, начало, дата начала, год начала",
    "to": "to, end, until, date to, to date, end date, valid to, year to, to year, end year, по, до, конец, "
    "окончание, дата окончания, год окончания",
    "height_m": "height, anemometer height, sensor height, mast height, высота прибора, высота флюгера, "
    "высота анемометра, высота датчика, высота установки, высота",
    "terrain": "terrain, terrain category, тип местности, местность",
    "averaging_s": "averaging, averaging time, averaging period, осреднение, время осреднения, "
    "период осреднения",
    "instrument": "instrument, прибор, тип прибора",
    "readings_per_day": "readings per day, observations per day, число сроков, сроков в сутки, "
    "число наблюдений в сутки",
}
USUAL = {name: headings.split(", ") for name, headings in _USUAL.items()}
_ALL_USUAL = {heading for headings in USUAL.values() for heading in headings}

_UNITS = {
    "mm": "mm, мм", "cm": "cm, см", "m": "m, м, metres, meters, masl, m asl, m a s l",
    "in": "in, inch, inches", "ft": "ft, feet",
    "m/s": "m s, ms, mps, m s 1, ms 1, м с, м сек", "km/h": "km h, kmh, kph, км ч",
    "kt": "kt, kts, kn, knot, knots, узлы", "mph": "mph", "kPa": "kpa, k pa, кпа, к па, kn m2, k n m2, кн м2",
    "Pa": "pa, па", "kg/m2": "kg m2, kgm2, kgf m2, кг м2, кгс м2", "psf": "psf",
    "deg": "deg, degree, degrees, град, градусы, dd, decimal degrees, deg n, deg e, n, e, с ш, в д",
    "min": "min, minutes, мин, минуты", "s": "s, sec, seconds, с, сек, секунды", "h": "h, hours, ч",
}  # fmt: skip
_UNIT_OF = {spelling: unit for unit, spellings in _UNITS.items() for spelling in spellings.split(", ")}
_SCALED = re.compile(r"\b(0 0*1|tenths?|hundredths?|десят\w+|сот\w+|x ?10+|1 10+)\b")

_MONTHS = [
    "january январь января i", "february февраль февраля ii", "march март марта iii",
    "april апрель апреля iv", "may май мая v", "june июнь июня vi", "july июль июля vii",
    "august август августа viii", "september сентябрь сентября ix", "october октябрь октября x",
    "november ноябрь ноября xi", "december декабрь декабря xii",
]  # fmt: skip
_MONTH_OF = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if length == len(name) or name != "viii"
}


@lru_cache(maxsize=1 << 16)
def words(text: str) -> str:
    """Return the words of a text in lower case, with nothing but single spaces between them.

    >>> words(" Snow_Depth (cm)"), words("StationID")
    ('snow depth cm', 'station id')
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:300]))
    return " ".join(re.findall(r"[^\W_]+", text.casefold().replace("ё", "е")))


@lru_cache(maxsize=1 << 16)
def split_unit(heading: str) -> tuple[str, str | None]:
    """Return a heading's words and the unit that ends it, if one does.

    >>> split_unit("Скорость ветра, м/с"), split_unit("swe (0.1 mm)")
    (('скорость ветра', 'm/s'), ('swe', '0.1mm'))
    """
    parts = words(heading).split()
    for start in range(max(len(parts) - 4, 0), len(parts)):
        if unit := _UNIT_OF.get(" ".join(parts[start:])):
            stem = " ".join(parts[:start])
            if tenths := re.fullmatch(r"(.*?) ?\b(0 1|tenths( of)?)", stem):
                return tenths[1], f"0.1{unit}"
            return re.sub(r" (in|в)$", "", stem), None if _SCALED.search(stem) else unit
    if bracketed := re.fullmatch(r"(.+)[(\[]([^()\[\]]+)[)\]](.+)", heading[:300]):
        stem, unit = split_unit(bracketed[2])
        if unit and not stem and not _SCALED.search(words(bracketed[1] + " " + bracketed[3])):
            return words(bracketed[1] + " " + bracketed[3]), unit
    return " ".join(parts), None


@lru_cache(maxsize=1 << 16)
def spellings(heading: str) -> frozenset[str]:
    """Return the heading's words as they stand, without its unit, and without what it has in brackets."""
    bare = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKC", heading))
    stem, unit = split_unit(heading)
    if unit in ("min", "s") and stem in USUAL["latitude"] + USUAL["longitude"]:
        return frozenset({words(heading)})  # the minutes of a position, or degrees south
    stem = re.sub(r" (wgs ?84|a?m?sl|asl|н у)$", "", stem)
    return frozenset({words(heading), stem, words(bare), split_unit(bare)[0]} - {""})


def is_usual(heading: str) -> bool:
    """Say whether a cell reads like a heading that is known here."""
    return bool(spellings(heading) & _ALL_USUAL or variable_of(heading) or month_of(heading))


def month_of(text: str) -> int | None:
    """Return the number of a month given by name or by Roman numeral."""
    return _MONTH_OF.get(words(text))
