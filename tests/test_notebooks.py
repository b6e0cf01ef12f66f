import ast
import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

import zoning

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def code_of(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def test_they_are_stored_without_outputs_and_use_only_the_public_api():
    for path in NOTEBOOKS:
        assert not any(cell.outputs or cell.execution_count for cell in code_of(path))
        source = re.sub(r"(?m)^%.*", "", "\n".join(cell.source for cell in code_of(path)))
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("zoning"):
                assert node.module in ("zoning", "zoning.design", "zoning.stages")
            elif isinstance(node, ast.Attribute):
                assert not node.attr.startswith("_")
                assert getattr(node.value, "id", "") != "zoning" or node.attr in dir(zoning)


def test_they_run_in_order_and_show_their_results_as_tables_and_pictures(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    # One kernel saves two starts. Its names are cleared, so that no notebook leans on the one before.
    reset = {"source": "%reset -f"}
    cells = [cell for path in NOTEBOOKS for cell in (nbformat.v4.new_code_cell(**reset), *code_of(path))]
    for number, cell in enumerate(cells):
        cell.id = str(number)
    notebook = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(notebook, timeout=600, startup_timeout=300).execute(cwd=tmp_path)

    outputs = [output for cell in notebook.cells for output in cell.outputs]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    shown = [output.data for output in outputs if "data" in output]
    assert sum("image/png" in data for data in shown) == 8
    html = "".join(data.get("text/html", "") for data in shown)
    for words in ("Cross-validation", "By town", "Return period, years", "Zone value", "Load cases"):
        assert words in html
    nbformat.write(notebook, tmp_path / "executed.ipynb")
