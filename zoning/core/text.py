"""Results laid out for a terminal."""

from collections.abc import Mapping, Sequence


def aligned(rows: Sequence[Sequence[str]], names: int | None = 1) -> list[str]:
    """Return a table's lines. The first `names` columns go to the left, or with None all of them."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    left = len(widths) if names is None else names
    lines = (
        "  ".join((cell.ljust if n < left else cell.rjust)(widths[n]) for n, cell in enumerate(row))
        for row in rows
    )
    return [line.rstrip() for line in lines]


def labelled(heading: str, blocks: Mapping[str, Sequence[tuple[str, str]]], notices: Sequence[str]) -> str:
    """Return a heading, then each block's title over its labelled lines, then the notices."""
    texts = (
        "\n".join([title, *(f"  {label:<18}{text}" for label, text in rows)])
        for title, rows in blocks.items()
    )
    return "\n\n".join([heading, *texts, "\n".join(notices)])
