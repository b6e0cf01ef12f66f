"""What the heading of a column of values says they are.

The patterns are matched against a heading's words in lower case and without accents.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from zoning.core.text import unaccented

_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "і": "и"})


def _folded(text: str) -> str:
    return unaccented(text).translate(_LETTERS)


def _any(*lists: str) -> re.Pattern[str]:
    """Compile lists of phrases, which commas separate. A star stands for any letters."""
    phrases = _folded(", ".join(lists)).replace("*", r"\w*").split(", ")
    return re.compile(rf"\b(?:{'|'.join(phrases)})\b")


_SNOW = _any(
    "snow*, *schnee*, neige*, enneigement, nieve, neve, nevos*, nival, śnie*, sneh*, sníh*, sneeuw*, "
    "(ny)?sn[øö]*, snj[óo]*, sne, sne(dybde|fald), lumi*, lumen*, lume*, uusi lumi, sniega, sneg*, snijeg*, "
    "zăpad*, hó, hóvastagság, *снег*, *снеж*, сніг*, kar, *雪*"
)
_DEPTH = _any(
    "*depth*, height, thickness, ground, grnd, lying, *h[öo]e?he, *tiefe, hauteur, épaisseur, sol, "
    "espesor, profundidad*, altura, altezza, spessore, suolo, wysokość, grubość, výška, višina, visina, "
    "*hoogte, *diepte, *dikte, *dybde*, *djup*, *dýpt, *syvyys, sügavus, storis, grosime*, *vastagság, "
    "высот*, толщин*, глубин*, висот*, вышын*, kalınlığı, *積雪*, *积雪*, *雪深*"
)
_FALLEN = _any(
    "sn[oö]w? ?fall*, schneefall*, snefald, fallen, fresh*, increase, increment, change, gain, neuschnee*, "
    "fraîche, chutes?, tombée, reciente, caída, fresca, caduta, śwież*, *spadł*, opad*, nysn*, nyfal*, "
    "verse, sneeuwval, lumisade, friss, свеж*, *выпавш*, прирост*, снегопад*, "
    "proaspăt*, yeni, taze, *降雪*, *新雪*, (last|past|previous|in) (24 ?h*|day), "
    "(daily|24 ?h*) accumulation, accumulation 24 ?h*"
)
# These count only beside the word for snow, since places are called New York and Nova Gorica.
_NEW = "(new|24 ?h*|neue[rn]?|nouvelle|nueva|nuova|nov[ýyéeai]*|now(y|ego)|ny|uusi|uuden|нов(ый|ого))"
_NEW_SNOW = _any(
    f"hn, hn24, hnw, wesf, nsh, hneigef, nevicat[ae], newsnow*, shneu*, hns000*, ^new depth, "
    f"{_NEW} (sn*|śn*|schnee*|neige|ni?eve|lum*|снег*), "
    f"(snow|snow depth|neige|ni?eve) {_NEW}(?= [cm]m| in|$)"
)
_WATER = _any(
    "swe, wesd, wteq, hsw, water (equiv*|eq|content), snow ?water, wasser(ä|ae)quiv*, *wasserwert, "
    "schneewasser*, wassergehalt, équivalent (en )?eau, équivalente (en |de |in |d )?(agua|acqua), "
    "równoważnik wod*, zapas wod*, vodn* hodnot*, *vann?ekvivalent*, *vatten(ekvivalent|innehåll)*, "
    "*waterequivalent, *vesiarvo, запас* вод*, (влаго|снего|водо)запас*, водн* эквивалент*"
)
_WIND = _any(
    "speed, windspeed, wind, winds, wspd, wdsp, awnd, mxspd, velocity, *windgeschw*, windmittel, "
    "windsnelheid, windstärke, vent, vitesse, viento, velocidad*, velmedia, vento, velocità, wiatru?, "
    "prędkość, větru, vetra, vítr, rychlost, (middel|medel)?vind(hastighe*|styrke|en)?, (keski)?tuul(i|en*), "
    "szél(sebesség)?, скорост*, вет(ер|ра), віт(ер|ру), швидкість, "
    "viteza, vântului, rüzg[aâ]r, vjetra, vėjo, vēja, mittelwind, *風速*, *风速*, "
    "(avg|mean|max|sfc)wind*, wind(speed)?(avg|mean|max), (fkl|fu3)010d0"
)
_LABEL = _any("flags?, qc, quality, status, date, time, density, дата, плотность, признак, качеств*")
_DIRECTION = _any(
    "direction, dir, wdir, wd, *richtung, *richting, direcci[óo]n, direzione, kierunek, směr, *retning, "
    "*riktning, *suunta, направлени*, румб*"
)
_GUST = _any(
    "gusts?, windgusts?, wpgt, (wind|spitzen)?b(ö|oe)en?, windspitze*, rafales?, rachas?, ráfagas?, "
    "raffic[ah]e?, rajadas?, poryw*, náraz*, *windsto(o?t|ten), *vindkast*, vindstød*, byvind*, *puuska*, "
    "порыв*, порив*, *瞬間風速*, *阵风*, (fkl|fu3)010[dh]1"
)
_LOAD = _any(
    "loads?, snowload, schneelast, sn[øe]last, sneeuwbelasting, lumikuorma, obciążenie, "
    "(charge|carga|carico) (de |di |da )?(neige|nieve|neve), нагрузк*, вес"
)
_DEPTH_CODES = _any(
    "depth, snwd, sndp, hs, shk?( tag)?$, neigetot*, hto(000|aut)*, pkśn, schneedecke, pokrywa śnieżna"
)
_PRECIPITATION = _any(
    "precip*, prcp, rain, rainfall, *niederschlag*, pluie, lluvia, pioggia, opad(y|u|ów)?, srážky, neerslag, "
    "nedbør*, nederbörd*, sademäärä, осадк*"
)
_TEMPERATURE = _any("*temperatur*, temp, tavg, tmin, tmax, chill, windchill, lämpötila, температур*")
_OTHER = _any(
    "snow ?melt, schneeschmelze, snow ?line, schnee(fall)?grenze, snow (cover )?(days|duration|fraction), "
    "days (with|of) snow, schnee(decken)?tage, jours de neige, число дней, *humidit*, *feuchte, влажность, "
    "(air|atmospheric|station|level) pressure, luftdruck, sunshine, sonnenschein*, visibility"
)

_HIGHEST = _any(
    "max*, *maxim*, *max, maks*, mx*, highest, greatest, peak, fastest, strongest, extreme, h(ö|oe)chst*, "
    "høyeste, højeste, högsta, hoogste, suurin, kovin, ylin, najwi*, najwy*, макс*, наибол*, найбіл*, "
    "*最大*, *最深*"
)
_LOWEST = _any("min, minim*, lowest, laveste, lägsta, мінім*, мин, миним*")
_MEANS = (
    "mean*, average*, avg, ave?, *mittel*, mittl*, *durchschnitt*, moy*, medi[ao], velmedia, promedio, "
    "śr, średni*, průměr*, priemer*, *gemiddeld*, *middel*, *medel*, gj*snitt*, genomsnitt*, gennemsnit*, "
    "keski*, *átlag*, ср, сред*, серед*, сярэдн*, median*, medie, srednj*, povprečn*, vidutin*, vidēj*, "
    "keskm*, ortalama, *平均*, avgwind*, wind(speed)?(avg|mean)"
)
_MEAN = _any(_MEANS)
_SHORT = _any(
    "([0-9]+|ten|two|one) ?(min|mins|minut*|мин|минут*|mn), [13] ?(h|hr|s), (?<!per )(?<!km )(?<!24 )hour, "
    "hourly, horaire, horari[ao], stunden*, stündlich*, godzinow*, uurgemiddeld*, часов*, срочн*"
)
_DAYS = (
    "daily, day, 24 ?h*, tages*, täglich*, quotidien*, journali*, diari[ao], giornalier*, dobow*, denní, "
    "etmaal*, dag*, døgn*, dygn*, vuorokau*, *суточн*, сутки, добов*"
)
_MONTHS = (
    "monthly, month, annual, yearly, seasonal, monat*, jahres*, mensuel*, annuel*, mensual, anual, mensile, "
    "miesięczn*, roczn*, měsíční, maand*, måned*, månad*, kuukau*, *месячн*, месяц, *годов*, *місячн*"
)
_DAY, _MONTH = _any(_DAYS), _any(_MONTHS)
_DAILY_MEAN_CODES = _any("awnd, (fkl|fu3)010d0")
_MEAN_CODES = _any("wspd, wdsp, ^(fg|fm|ffm)$")
"""Publishers use these for the mean over whatever time a row stands for."""
_LONG_MEAN = _any(
    f"({_DAYS.replace(', ', '|')}|{_MONTHS.replace(', ', '|')}) (mean|average|avg), "
    "(mean|average) (of )?(the )?(daily|monthly|annual) max*, (tages|monats)mittel*, средне(сут|мес)*"
)
"""These stay means even beside a word for the highest, as in "highest daily mean"."""


@dataclass(frozen=True)
class Meaning:
    """What a heading says of its values."""

    variable: str | None
    """A key of `units.UNIT_OF`, or "new_snow", "precipitation", "temperature" or "other"."""
    of_snow: bool
    """Whether it speaks of snow at all."""
    statistic: str | None
    """It is "maximum", "minimum" or "mean". A mean over an hour or less is a reading, and has none."""
    days: int | None
    """The least number of days over which a mean is taken, if the heading says so."""


@lru_cache(maxsize=1 << 16)
def meaning_of(heading: str) -> Meaning:
    """Read a heading, or the title of a table.

    >>> meaning_of("Tagesmittel der Windgeschwindigkeit")
    Meaning(variable='wind_speed', of_snow=False, statistic='mean', days=1)
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading[:300]))
    text = " ".join(re.findall(r"[^\W_]+", _folded(spaced))).replace("mean sea level", "")
    statistic = _statistic(text)
    mean = long[0] if (long := _LONG_MEAN.search(text)) else text
    days = 28 if _MONTH.search(mean) else 1 if _DAY.search(mean) or _DAILY_MEAN_CODES.search(mean) else None
    of_snow = bool(_SNOW.search(text))
    return Meaning(_variable(text, of_snow), of_snow, statistic, days if statistic == "mean" else None)


def variable_of(heading: str) -> str | None:
    """Return the variable that a heading names, as `Meaning.variable` does."""
    return meaning_of(heading).variable


def _variable(text: str, of_snow: bool) -> str | None:
    # The first that fits is taken: "wind gust speed" is a gust, and "depth of water equivalent" is no depth.
    fits = {
        None: _LABEL.search(text),
        "temperature": _TEMPERATURE.search(text) and not of_snow,
        "wind_direction": _DIRECTION.search(text),
        "wind_gust": _GUST.search(text),
        "new_snow": _NEW_SNOW.search(text) or (of_snow and _FALLEN.search(text)),
        "snow_water_equivalent": _WATER.search(text),
        "snow_load": _LOAD.search(text),
        "precipitation": _PRECIPITATION.search(text) and not (of_snow and _DEPTH.search(text)),
        "snow_depth": _DEPTH_CODES.search(text) or (of_snow and _DEPTH.search(text)),
        "wind_speed": _WIND.search(text),
        "other": _OTHER.search(text),
    }
    return next((name for name, found in fits.items() if found), None)


def _statistic(text: str) -> str | None:
    long, highest, short = _LONG_MEAN.search(text), _HIGHEST.search(text), _SHORT.search(text)
    if highest and (short or not long):
        return "maximum"
    if long:
        return "mean"
    if short:
        return None
    if _LOWEST.search(text):
        return "minimum"
    return "mean" if any(words.search(text) for words in (_MEAN, _MEAN_CODES, _DAILY_MEAN_CODES)) else None
