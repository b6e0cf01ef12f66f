"""What the usual headings mean, in English and Russian, and the commonest in four more languages."""

import re
import unicodedata
from functools import lru_cache

from zoning.observations.tables.meanings import variable_of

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
    "roughness_m": "roughness, roughness length, z0, шероховатость, параметр шероховатости",
    "sector": "sector, wind sector, direction sector, сектор",
    "averaging_s": "averaging, averaging time, averaging period, осреднение, время осреднения, "
    "период осреднения",
    "instrument": "instrument, прибор, тип прибора",
    "readings_per_day": "readings per day, observations per day, число сроков, сроков в сутки, "
    "число наблюдений в сутки",
}
# German, French, Polish and Spanish, and other spellings that are less sure than any of the above.
_FURTHER = {
    "station": "stations id, stationsnummer, kod stacji, stacja, estación, estacion",
    "name": "stationsname, ort, nom, nazwa stacji, nazwa, nombre",
    "latitude": "breite, geo breite, geographische breite, breitengrad, szerokość geograficzna, szerokość, "
    "latitud, ю ш",
    "longitude": "länge, laenge, geo laenge, geo länge, geographische länge, längengrad, "
    "długość geograficzna, długość, longitud, з д",
    "elevation_m": "ground elevation, site elevation, site altitude, ground altitude, station altitude, "
    "stationshoehe, stationshöhe, seehöhe, höhe, hoehe, wysokość, altitud",
    "date": "year month, yearmonth, year mon, month year, yyyymm, yyyy mm, yyyymmdd, yyyy mm dd, год месяц, "
    "месяц год, jahr monat, jjjjmm, jjjjmmtt, année mois, aaaamm, aaaammjj, rok miesiąc, año mes, "
    "datum, fecha",
    "year": "jahr, année, annee, rok, año",
    "winter": "saison, hiver, zima, sezon, invierno, temporada",
    "month": "monat, mois, miesiąc, miesiac, mes",
    "day": "tag, jour, dzień, dzien, día, dia",
    "unit": "einheit, unité, jednostka, unidad",
    "from": "von, von datum, début, od, desde",
    "to": "bis, bis datum, fin, do, hasta",
    "averaging_s": "averaging interval, avg time, mittelungszeit, mittelungsintervall, czas uśredniania, "
    "интервал осреднения",
    "height_m": "messhöhe, geberhöhe, höhe, hauteur, wysokość, altura",
}
USUAL = {
    name: ", ".join(filter(None, [usual, _FURTHER.get(name)])).split(", ") for name, usual in _USUAL.items()
}
_ALL_USUAL = {heading for headings in USUAL.values() for heading in headings}

_UNITS = {
    "mm": "mm, мм", "cm": "cm, см",
    "m": "m, м, metres, meters, metre, meter, mètres, metros, metry, метры, метрах, метров, "
    "masl, m asl, m a s l",
    "km": "km, км, kilometres, kilometers, kilometer", "m2": "m2, м2, sq m", "in": "in, inch, inches",
    "ft": "ft, feet, foot, фут, футы, футах, футов, фт, fuss, pieds, pies, stopy, stóp",
    "m/s": "m s, ms, mps, m s 1, ms 1, м с, м сек", "km/h": "km h, kmh, kph, км ч",
    "kt": "kt, kts, kn, knot, knots, узлы", "mph": "mph", "kPa": "kpa, k pa, кпа, к па, kn m2, k n m2, кн м2",
    "Pa": "pa, па", "kg/m2": "kg m2, kgm2, kgf m2, кг м2, кгс м2", "psf": "psf",
    "deg": "deg, degree, degrees, град, градусы, dd, decimal degrees, deg n, deg e, n, e, с ш, в д",
    "min": "min, mins, minute, minutes, minuten, minutos, minuty, мин, минуты, минут, минутах",
    "s": "s, sec, secs, seconds, sek, sekunden, secondes, segundos, sekundy, "
    "с, сек, секунды, секунд, секундах",
    "h": "h, hr, hrs, hours, stunden, heures, horas, ч",
}  # fmt: skip
_UNIT_OF = {spelling: unit for unit, spellings in _UNITS.items() for spelling in spellings.split(", ")}
ABOVE_SEA = re.compile(
    r"\b((above|over) (mean )?sea( level)?|sea level|(above |a ?)?m ?s ?l|a ?s ?l|a?od|ahd|s ?l ?m|"
    r"(navd|ngvd|egm|wgs|cgvd|evrf) ?\d*|над уровнем моря|над ур? м(оря)?|н ?у( ?м)?|бс|абс|"
    r"(ü|ue?|über|ueber) ?(nh?n|m|a|meer)|nh?n|n ?p ?m|(m ?)?s ?n ?m|sobre el nivel del mar|ngf|"
    r"au dessus (du niveau )?de la mer)\b"
)
ABOVE_GROUND = re.compile(
    r"\b(above (the )?(ground|surface)( level)?|a ?g ?l|над (землей|поверхностью( земли)?|уровнем земли)|"
    r"от земли|(ü|ue?|über|ueber) (grund|boden|g)|n ?p ?g|nad gruntem|au dessus du sol|sobre el suelo)\b"
)
_SIDES = {
    "latitude": (
        "n north northern nord norte północ с сш север северная",
        "s south southern süd sud sur południe ю юш юг южная",
    ),
    "longitude": (
        "e east eastern ost est este wschód в вд восток восточная",
        "w west western ouest oeste zachód з зд запад западная",
    ),
}
SIDES = {
    axis: dict.fromkeys(ahead.split(), 1) | dict.fromkeys(back.split(), -1)
    for axis, (ahead, back) in _SIDES.items()
}
_OF_WHAT = re.compile(r"(?<= )(of (water|snow)|water|w ?e|h2o|воды|вод ст|(at|in|на|à) \d+ ?(m|ft|м))$")
SCALED = re.compile(r"\b(0 0*1|tenths?|hundredths?|десят\w+|сот\w+|x ?10+|1 10+)\b")

_MONTHS = [
    "january январь января i januar jänner janvier styczeń enero",
    "february февраль февраля ii februar février fevrier luty febrero",
    "march март марта iii märz mrz mars marzec marzo", "april апрель апреля iv avril kwiecień abril",
    "may май мая v mai maj mayo", "june июнь июня vi juni juin czerwiec junio",
    "july июль июля vii juli juillet lipiec julio", "august август августа viii août aout sierpień agosto",
    "september сентябрь сентября ix septembre wrzesień septiembre",
    "october октябрь октября x oktober octobre październik octubre",
    "november ноябрь ноября xi novembre listopad noviembre",
    "december декабрь декабря xii dezember décembre grudzień diciembre",
]  # fmt: skip
_MONTH_OF = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if length == len(name) or name[:length] not in ("vii", "jui", "list")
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
    text = words(heading)
    for reference in (ABOVE_SEA, ABOVE_GROUND, _OF_WHAT):  # these may follow the unit
        found = reference.search(text)
        if found and found.end() == len(text) and (before := split_unit(text[: found.start()]))[1]:
            return before
    parts = text.split()
    for start in range(max(len(parts) - 4, 0), len(parts)):
        if unit := _UNIT_OF.get(" ".join(parts[start:])):
            stem = " ".join(parts[:start])
            if tenths := re.fullmatch(r"(.*?) ?\b(0 1|tenths( of)?)", stem):
                return tenths[1], f"0.1{unit}"
            return re.sub(r" (in|в)$", "", stem), None if SCALED.search(stem) else unit
    if bracketed := re.fullmatch(r"(.+)[(\[]([^()\[\]]+)[)\]](.+)", heading[:300]):
        stem, unit = split_unit(bracketed[2])
        if unit and not stem and not SCALED.search(words(bracketed[1] + " " + bracketed[3])):
            return words(bracketed[1] + " " + bracketed[3]), unit
    return " ".join(parts), None


@lru_cache(maxsize=1 << 16)
def spellings(heading: str) -> frozenset[str]:
    """Return the heading's words as they stand, without its unit, and without what it has in brackets."""
    bare = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKC", heading))
    stem, unit = split_unit(heading)
    text = words(heading)
    south = unit == "s" and re.search(r"[°º˚] ?S", heading)
    if unit in ("min", "s", "m") and stem in USUAL["latitude"] + USUAL["longitude"] and not south:
        return frozenset({text})  # the minutes or seconds of a position
    stems = {stem, words(bare), split_unit(bare)[0]}
    stems |= {" ".join(ABOVE_GROUND.sub("", ABOVE_SEA.sub("", stem)).split()) for stem in stems}
    first, *rest = text.split() or [""]
    for axis, sides in SIDES.items():
        if first in USUAL[axis] and all(
            word in sides or word in ("d", "deg", "degrees", "ш", "д") for word in rest
        ):
            stems.add(first)
    if ABOVE_SEA.search(text) and stems & set(USUAL["height_m"]):
        stems = stems - set(USUAL["height_m"]) | {"height above sea level"}
    elif ABOVE_GROUND.search(text) and stems & set(USUAL["elevation_m"]):
        stems = stems - set(USUAL["elevation_m"]) | {"height"}
    return frozenset({text, *stems} - {""})


def unit_named(text: str) -> str | None:
    """Return the unit that a text is, with nothing else in it."""
    return _UNIT_OF.get(words(text))


def remarks(heading: str, name: str) -> str:
    """Return the words of a heading that are not the name of its column.

    Of a heading that is not a usual one, they are its brackets and any unit that it ends in.

    >>> remarks("Elevation (ft MSL)", "elevation_m"), remarks("Kote_ft", "elevation_m")
    ('ft msl', 'ft')
    """
    heading = re.sub(r" \(\d\)$", "", heading)
    text = words(heading)
    for usual in sorted(USUAL.get(name, [name]), key=len, reverse=True):
        if f"{text} ".startswith(f"{usual} "):
            rest = text[len(usual) :].strip()
            return rest if usual not in ("ю ш", "з д") else text
    bare, bracket = re.findall(r"(?s)([^(\[]*)(.*)", unicodedata.normalize("NFKC", heading))[0]
    stem, unit = split_unit(bare)
    return f"{words(bare).removeprefix(stem) if unit else ''} {words(bracket)}".strip()


def is_usual(heading: str) -> bool:
    """Say whether a cell reads like a heading that is known here."""
    return bool(spellings(heading) & _ALL_USUAL or variable_of(heading) or month_of(heading))


def month_of(text: str) -> int | None:
    """Return the number of a month given by name or by Roman numeral."""
    return _MONTH_OF.get(words(text))
