"""Text tables whose columns are lined up with spaces, so that a cell may hold spaces or be empty."""

import re
from itertools import pairwise

import numpy as np

from zoning.observations.tables.headings import is_usual

_MAX_BYTES = 30_000_000
_MAX_WIDTH = 2_000
_RULE = re.compile(r" *[-=_]{2,}([ +]+[-=_]+)* *")


def with_tabs(content: bytes) -> bytes | None:
    """Return a table of fixed widths with tabs between its cells, line for line, or None if it is not one."""
    if len(content) > _MAX_BYTES or b"\t" in content or b"  " not in content[:20_000]:
        return None
    head = content[:20_000].decode(errors="ignore").split("\n")[:30]
    known = [
        sum(map(is_usual, line.split()[:50])) if not re.search(r'[;|"]|,\S', line) else 0 for line in head
    ]
    if max(known) < 2:
        return None
    at, lines = known.index(max(known)), content.decode().split("\n")
    lines = ["" if _RULE.fullmatch(line[:_MAX_WIDTH]) else line.rstrip() for line in lines]
    body = [line for line in lines[at + 1 :] if line]
    if not body or max(map(len, body)) > _MAX_WIDTH or sum("  " in line for line in body) < len(body) / 2:
        return None
    filled = np.zeros(_MAX_WIDTH + 2, dtype=bool)
    for line in body:
        filled[1 : len(line) + 1] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    edges = np.flatnonzero(np.diff(filled)).tolist()
    spans = list(zip(edges[::2], edges[1::2], strict=True))
    # A bracket belongs to the heading before it.
    by_word = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", lines[at])
    for names in (by_word, re.split(r" {2,}", lines[at].strip())):
        for cuts in (spans, _joined(spans, body)):
            if len(cuts) == len(names):
                rows = [
                    "\t".join(line[a:b].strip() for a, b in cuts) if line else "" for line in lines[at + 1 :]
                ]
                return "\n".join([*lines[:at], "\t".join(names), *rows]).encode()
    return None


def _joined(spans: list[tuple[int, int]], body: list[str]) -> list[tuple[int, int]]:
    """In a short list, the spaces within names may line up by chance."""
    worded = [any(re.search(r"[^\W\d]|[()]", line[a:b]) for line in body) for a, b in spans]
    joined = spans[:1]
    for (before, span), texts in zip(pairwise(spans), pairwise(worded), strict=True):
        if span[0] - before[1] == 1 and all(texts):
            joined[-1] = (joined[-1][0], span[1])
        else:
            joined.append(span)
    return joined
