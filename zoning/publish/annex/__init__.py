"""The national annex. `clauses` gathers its parts, and `numbering` numbers them.

The rules become `annex.html` (`page`) and a Word file (`word`). The evidence for them is a section of the
report. The `workbook` has the tables of both.
"""
