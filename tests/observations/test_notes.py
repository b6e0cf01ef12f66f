"""The codes and parameters of what the readers say."""

from zoning.observations.tables.sites import read_sites

ROWS = [["station", "date", "swe"], ["26850", "2003-02-01", 40]]


def test_a_warning_that_holds_for_several_files_is_given_once(records, write):
    for name, unit in (("a", "cm"), ("b", "cm"), ("c", "in")):
        write(f"o{name}.csv", f"station,date,swe ({unit})\n26850,2003-02-01,40\n")
    repeated, single = records(file="o?.csv").warnings
    assert (repeated.code, repeated.parameters["count"]) == ("files.same_for_more", 1)
    assert repeated.parameters["message"].parameters["source"] == "oa.csv"
    assert (single.code, single.parameters["stated_unit"]) == ("files.unit_overruled", "in")


def test_a_fault_of_a_sheet_in_several_workbooks_is_given_once(records, write):
    for name in "ab":
        write(f"o{name}.xlsx", {"data": ROWS, "loose": [[1, 2, 3], [4, 5, 6]]})
    (warning,) = records(file="o?.xlsx").warnings
    assert warning.code == "files.same_for_more"
    assert warning.parameters["message"].parameters["reason"].code == "files.no_headings"


def test_the_problem_of_a_site_keeps_its_code(write):
    sites = read_sites(write("p.csv", "name,latitude,longitude\na,53,27\nb,,\nc,95,27\n"))
    sound, empty, beyond = sites.problem
    assert (sound, empty.code) == ("", "files.no_position")
    assert (beyond.parameters["text"], beyond.parameters["cause"].code) == ("95", "files.cell.beyond_90")
