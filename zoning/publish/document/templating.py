"""How the publishers load their templates."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def templates_beside(module_file: str) -> Environment:
    """Load from a module's folder, then this one. Text is escaped, and an unknown name is an error."""
    return Environment(
        loader=FileSystemLoader([Path(module_file).parent, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
