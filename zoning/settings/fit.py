"""The `[snow.fit]` and `[wind.fit]` tables."""

from typing import Any, Literal, Self, TypeAlias, get_args

from pydantic import Field, model_validator

from zoning.core.errors import suggest
from zoning.core.language import tr, translatable
from zoning.settings.base import Settings

Distribution: TypeAlias = Literal["gev", "gumbel", "lognormal", "weibull"]
Method: TypeAlias = Literal["pooled", "mle", "lmoments", "moments", "finite_n", "tail", "annual", "monthly"]

METHODS_OF: dict[str, tuple[str, ...]] = {
    "gev": ("pooled", "mle", "lmoments", "tail"),
    "gumbel": ("mle", "lmoments", "moments", "finite_n", "tail"),
    "lognormal": ("mle", "lmoments"),
    "weibull": ("annual", "monthly"),
}
"""Where a distribution or a method is not named, the first that suits is taken."""
REGRESSIONS = ("tail", "annual", "monthly")


class FitSettings(Settings):
    """How a distribution is fitted to each station's seasonal maxima."""

    distribution: Distribution = "gev"
    """`"gev"`, `"gumbel"`, `"lognormal"` or `"weibull"`. With `method` alone, the first that it fits."""
    method: Method = "pooled"
    """`"pooled"` shares spread and shape between neighbours (GEV). The others fit each station alone:
    `"mle"`, maximum likelihood, and `"lmoments"` (GEV, Gumbel, log-normal); `"moments"`, and `"finite_n"`
    with Gumbel's correction for the record's length (Gumbel); `"tail"`, regression on probability paper
    (GEV for the best of three lines, Gumbel for the straight one); `"annual"` and `"monthly"`, regression
    on those wind maxima (Weibull). The default is `"mle"` for Gumbel, log-normal or a `trend_year`, and
    `"annual"` for Weibull."""
    tail_share: float | None = Field(default=None, gt=0, le=1)
    """The upper share of the maxima that a regression uses: by default a third, or a twelfth of monthly
    ones, and never fewer than five."""
    trend_year: int | None = Field(default=None, ge=1, le=9999)
    """Lets the location move linearly with time, and gives the values for this season. It needs GEV or
    Gumbel by `"mle"`. Without it the climate is taken as steady."""
    extend: bool = True
    """Corrects each record for the seasons that it missed, by how hard those were at its neighbours. A fit
    with a `trend_year` is never corrected, since its trend does that."""
    seed: int = Field(default=0, ge=0)
    """Seeds the random draws behind the intervals."""

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        distribution, method = table.get("distribution"), table.get("method")
        for key, name, names in (("distribution", distribution, Distribution), ("method", method, Method)):
            if name is not None and name not in get_args(names):
                wording = (
                    translatable('there is no method "{name}". {suggestion}')
                    if key == "method"
                    else translatable('there is no distribution "{name}". {suggestion}')
                )
                raise ValueError(
                    tr(wording, name=name, suggestion=suggest(str(name).lower(), get_args(names)))
                )
        if method is None:
            method = METHODS_OF[distribution or "gev"][0] if table.get("trend_year") is None else "mle"
        distribution = distribution or next(name for name in METHODS_OF if method in METHODS_OF[name])
        return {**table, "distribution": distribution, "method": method}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.trend_year is not None and (
            self.method != "mle" or self.distribution not in ("gev", "gumbel")
        ):
            raise ValueError(tr('a trend needs the distribution "gev" or "gumbel" and the method "mle".'))
        if self.method not in METHODS_OF[self.distribution]:
            raise ValueError(
                tr(
                    'the method "{method}" does not fit "{distribution}". Use one of: {methods}.',
                    method=self.method,
                    distribution=self.distribution,
                    methods=list(METHODS_OF[self.distribution]),
                )
            )
        if self.tail_share is not None and self.method not in REGRESSIONS:
            raise ValueError(
                tr(
                    "a tail share has no effect here. It is for the methods {regressions}.",
                    regressions=list(REGRESSIONS),
                )
            )
        return self
