"""`zoning fit`."""

import io
import sys
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from zoning.cli.console import print_json, warn
from zoning.core.errors import InputError, SettingNeededError
from zoning.core.hazards import DISCLAIMER
from zoning.core.language import figures, tr, tr_count, worded
from zoning.core.outputs import write_file
from zoning.core.text import aligned

if TYPE_CHECKING:
    from zoning.observations.samples import Sample
    from zoning.pipeline.one_series import Fit

_PLOT_FORMATS = (".png", ".svg", ".pdf")


def _reading(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Reading the file")


def command(
    file: Annotated[Path, typer.Argument(help="A table of seasonal maxima, or of dated readings.")],
    value: Annotated[
        str | None, typer.Option(help="The column or variable to fit, if several could be meant.")
    ] = None,
    distribution: Annotated[
        str | None, typer.Option(help="gev (the default), gumbel, lognormal or weibull.")
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            help="mle (the default) or lmoments. Also tail or pooled for gev; moments, finite_n or tail for "
            "gumbel; annual or monthly for weibull."
        ),
    ] = None,
    return_period: Annotated[
        list[float] | None, typer.Option(help="In years; may be repeated. By default 2, 5, 10, 25, 50, 100.")
    ] = None,
    trend_year: Annotated[
        int | None, typer.Option(help="Let the location move with time, and give the levels for this year.")
    ] = None,
    tail_share: Annotated[
        float | None, typer.Option(help="The upper share of the maxima that a regression uses.")
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Also fit by every other method.")] = False,
    plot: Annotated[
        Path | None, typer.Option(help="Draw return-level and probability plots: a .png, .svg or .pdf file.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Seeds the random draws behind the intervals.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    station: Annotated[str | None, _reading("The station to fit, in a file of several.")] = None,
    season_start: Annotated[int, _reading("The month in which a season of dated readings begins.")] = 7,
    missing: Annotated[list[str] | None, _reading('A code for "not measured"; may be repeated.')] = None,
    decimal: Annotated[str | None, _reading("The decimal mark, where the file does not show it.")] = None,
    date_order: Annotated[str | None, _reading("dmy or mdy, where the file does not show it.")] = None,
    encoding: Annotated[str | None, _reading("The code page, such as cp1251.")] = None,
) -> None:
    """Fit one series, and print its return levels with 90% intervals, in the unit of the file."""
    from zoning.pipeline.one_series import RETURN_PERIODS, fit

    if plot and plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(
            tr(
                "{plot}: plots are not drawn in this format. Use {formats}.",
                plot=plot,
                formats=list(_PLOT_FORMATS),
            )
        )
    keys = {"missing": missing or (), "decimal": decimal, "date_order": date_order, "encoding": encoding}
    sample = _read(file, value, station, keys)
    time = sample.time
    if time is not None and sample.annual is not None and sample.annual.all():
        time = time.astype("datetime64[Y]").astype(int) + 1970
    try:
        result = fit(
            sample.values,
            distribution,
            method,
            time=time,
            return_periods=return_period or RETURN_PERIODS,
            trend_year=trend_year,
            tail_share=tail_share,
            season_start=season_start,
            seed=seed,
        )
    except InputError as error:
        raise InputError(f'{sample.source}, "{sample.column}": {error}') from None
    others = result.compare() if compare or result.distribution == "weibull" else ()
    others = tuple(other for other in others if compare or other.distribution == "weibull")
    if plot:
        from zoning.publish.document.svg import localise_ticks

        image = io.BytesIO()
        figure = result.plot(sample.column)
        localise_ticks(figure)
        figure.savefig(image, format=plot.suffix[1:].lower(), dpi=200)
        write_file(plot, image.getvalue(), [file])

    for note in sample.notes:
        print(worded(note), file=sys.stderr)
    result = replace(result, warnings=(*sample.warnings, *result.warnings))
    warn(result.warnings)
    if as_json:
        comparison = {"comparison": [other.to_dict() for other in others]} if len(others) > 1 else {}
        print_json(result.to_dict() | comparison | {"disclaimer": DISCLAIMER})
        return
    text = [f"{sample.source}, {sample.column}", *str(result).splitlines(), ""]
    print(*(textwrap.fill(line, 110) for line in text), sep="\n")
    if len(others) > 1:
        print(_comparison(others), end="\n\n")
    print(worded(DISCLAIMER))


def _read(file: Path, value: str | None, station: str | None, keys: dict[str, Any]) -> "Sample":
    from pydantic import ValidationError

    from zoning.observations.samples import read_sample
    from zoning.settings.base import explain_invalid
    from zoning.settings.records import TableSettings

    try:
        sample = read_sample(file, value, station, TableSettings.model_validate(keys))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(explain_invalid(first, f"--{first['loc'][0]}".replace("_", "-"))) from None
    except SettingNeededError as error:
        raise InputError(
            tr(
                "{error} Here --missing, --decimal, --date-order and --encoding stand for the project "
                "file's keys.",
                error=error,
            )
        ) from None
    if (negative := sample.values < 0).any():
        raise InputError(
            tr(
                "{source}, row {row}: {value:g} is below zero, which no load or speed can be. Correct "
                "it, or name it with --missing.",
                source=sample.source,
                row=sample.rows[negative][0],
                value=sample.values[negative][0],
            )
        )
    return sample


def _comparison(fits: "tuple[Fit, ...]") -> str:
    """Set the methods side by side at the return period nearest to 50 years."""
    from zoning.pipeline.one_series import decimals

    base = min(fits[0].return_levels, key=lambda level: abs(level.return_period - 50))
    digits = decimals(base.estimate)
    period = tr_count("{count:g} year", "{count:g} years", count=base.return_period)
    rows = [[tr("Method"), period, tr("Lower 5%"), tr("Upper 95%"), tr("Change"), tr("Fit")]]
    for other in fits:
        level = other.return_level(base.return_period)
        if other.goodness is None:
            quality = f"R² {max(line.r_squared for line in other.lines):.3f}"
        else:
            quality = f"A² {other.goodness.anderson_darling:.3f}"
        values = (f"{value:.{digits}f}" for value in (level.estimate, level.lower, level.upper))
        change = f"{level.estimate / base.estimate - 1:+.1%}" if base.estimate else ""
        rows.append([worded(other.title), *map(figures, [*values, change, quality])])
    further_warnings = (
        f"{worded(other.title)}: {worded(warning)}"
        for other in fits[1:]
        for warning in other.warnings
        if warning not in fits[0].warnings
    )
    return "\n".join([*aligned(rows), *(textwrap.fill(line, 110) for line in further_warnings)])
