"""People's own tables, in whatever form they were written.

`reader` turns a file into an `InputTable`, by way of `containers`, `cells` and `frames`. `headings`,
`meanings`, `numbers`, `dates` and `positions` interpret its text. `readings`, `stations` and `sites` give
tidy results.
"""
