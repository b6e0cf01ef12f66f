"""Lists what programs can rely on, one fact to a line, and says how it falls short of `released.txt`.

The surface may grow and never shrink. Most lines name something that is offered, and each that was released
must still be there. Two kinds of line work the other way round:

- `X requires Y`: what was released may come to require less, but nothing new.
- `X holds KIND`: a JSON value may be null or an empty list in one run, but may not change its kind.

`released.txt` was made from release a38db0b, and is never edited by hand. To extend it, run this in the
checkout of each new release, and commit the result:

    python -m tests.surface.listing

That adds what is new, and refuses if anything is broken. A new command or output needs a call below first.
Outputs are listed from real runs, so a key that none of these runs gives is not pinned.
"""

import csv
import dataclasses
import inspect
import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import typer

import zoning
import zoning.design
from tests.made_up import HILLY, Country
from zoning.cli import main

# isort: split
# These are the only internal names that are used. Follow them when they move.
from zoning.example.folder import write_example
from zoning.service.app import create_app
from zoning.settings.project import Project

RELEASED = Path(__file__).with_name("released.txt")
REQUIRES, HOLDS = " requires ", " holds "
KINDS = {dict: "object", list: "list", str: "text", bool: "boolean", int: "number", float: "number"}

MINSK = "--lat 53.9 --lon 27.56"
MAST = (
    "reliability --height 50 --area 10 --drag 2 --damping 0.15 --limit 500 --life 20 --mean-pressure 12 "
    "--pressure-cv 1.6 --effective-frequency 0.875 --diameter 1.6 --wall 16 --top-mass 500 --target 0.99"
)
DESIGNS = (
    "roof --shape duopitch --pitch 40",
    "roof --shape vault --span 20 --rise 3",
    "roof-codes",
    "dome --span 40 --rise 8",
    "wind-pressure --height 8 --terrain III",
    "structural-factor --height 60 --width 10 --material steel --terrain III",
)
FITS = ("--method lmoments", "--distribution gumbel --trend-year 2030", "--distribution weibull")


def breaks(released, today):
    """Say how the lines of today break a program that was written against the released ones."""
    typed = {line.partition(HOLDS)[0] for line in released if HOLDS in line}
    gone = (line for line in released - today if REQUIRES not in line and HOLDS not in line)
    lost = [f"lost: {line}" for line in gone if not _default_gained_keys(line, today)]
    new = [
        f"new: {line}"
        for line in today - released
        if (REQUIRES in line and _was_given_so(line.partition(REQUIRES)[0], released))
        or (HOLDS in line and line.partition(HOLDS)[0] in typed)
    ]
    return sorted(lost + new)


def _default_gained_keys(line, today):
    """A default that is a list of tables may gain keys, if it keeps those that it had."""
    start, _, rest = line.partition(" = [{")
    later = [json.loads(other.partition(" = ")[2]) for other in today if other.startswith(f"{start} = [{{")]
    was = json.loads("[{" + rest) if rest else None
    return any(
        was
        and len(was) == len(now)
        and all(old.items() <= new.items() for old, new in zip(was, now, strict=True))
        for now in later
    )


def _was_given_so(subject, released):
    """A key that took only text may come to take a table too, which then has keys of its own."""
    only_text = (
        f"{subject} accepts any string" in released and f"{subject} accepts any object" not in released
    )
    return subject in released and not only_text


def released_lines():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


def surface(example, hilly, ready, scratch):
    """List everything, given the atlases of the fixtures of those names and an empty folder."""
    atlases = (example, hilly, ready)
    return {
        *_python(),
        *_results(example, hilly, ready),
        *_command("command zoning", _command_tree()),
        *_project_file(),
        *_outputs(example, hilly, ready, scratch),
        *(line for atlas in atlases for line in _atlas(atlas.path)),
        *_service(create_app(example.path).openapi()),
    }


def _python():
    for module in (zoning, zoning.design):
        for name in module.__all__:
            subject, value = f"python {module.__name__}.{name}", getattr(module, name)
            yield subject
            if inspect.isclass(value):
                yield from _class(subject, value)
            elif callable(value):
                yield from signature(subject, value)


def _class(subject, cls):
    public = [getattr(module, name) for module in (zoning, zoning.design) for name in module.__all__]
    for base in cls.__mro__[1:-1]:
        if base in public or base.__module__ == "builtins":
            yield f"{subject} inherits {base.__name__}"
    if issubclass(cls, Exception):
        yield f"{subject}.exit_status = {cls.exit_status}"
        return
    # Only the library can make an atlas, or an object that needs a private argument.
    parameters = inspect.signature(cls).parameters.values()
    if cls is not zoning.Atlas and not any(p.name[0] == "_" and p.default is p.empty for p in parameters):
        yield from signature(subject, cls)
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for name in {*dir(cls), *fields}:
        if not name.startswith("_") or name == "_repr_html_":
            yield f"{subject}.{name}"
            if inspect.isroutine(member := getattr(cls, name, None)):
                yield from signature(f"{subject}.{name}", member)


def signature(subject, function):
    """List the ways to call a function."""
    yield f"{subject}()"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        name, kind, default = parameter.name, parameter.kind, parameter.default
        if kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{subject}() takes {kind.description} arguments"
            continue
        if default is parameter.empty:
            yield f"{subject}(){REQUIRES}{name}"
        if name.startswith("_"):
            continue
        if kind is not parameter.KEYWORD_ONLY:
            yield f"{subject}({name}) at position {position}"
        if kind is not parameter.POSITIONAL_ONLY:
            yield f"{subject}({name}) by name"
        if default is not parameter.empty:
            yield f"{subject}({name}) = {_literal(default)}"


def _literal(value):
    """Write a default so that 50 and 50.0 agree, and no class or module is named."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return json.dumps(value, default=lambda other: other.as_posix() if isinstance(other, Path) else "...")


def _results(example, hilly, ready):
    """List the columns of data frames, and the attributes of results whose classes have no public name."""
    design, maxima = zoning.design, hilly.maxima("snow")[:40]
    for result in (
        example.query(53.9, 27.56),
        zoning.compare(ready.path, hilly.path),
        zoning.fit(maxima["value"], "gumbel", "moments", time=maxima["season"]),
        zoning.fit(maxima["value"], "gumbel", "tail"),
        design.roof_load(shape="duopitch", pitch_deg=40, ground_load_kpa=1),
        design.compare_roof_codes(ground_load_kpa=1),
        design.dome_load(span_m=40, rise_m=8, ground_load_kpa=1),
        design.wind_pressure(height_m=8, terrain="II", basic_speed_ms=26),
    ):
        yield from _attributes(f"result {type(result).__name__}", result, result.to_dict())
    frames = {name: getattr(example, name)("snow") for name in ("stations", "maxima", "zones", "subregions")}
    frames["query_many"] = example.query_many([53.9], [27.56])
    frames["query_many(zones_only)"] = example.query_many([53.9], [27.56], zones_only=True)
    for name, frame in frames.items():
        yield from (f"result Atlas.{name} column {column}" for column in frame.columns)


def _attributes(subject, value, plain):
    """List the attributes that the JSON has too. The others may be the library's own workings."""
    if isinstance(plain, dict):
        for key in plain:
            if hasattr(value, key):
                yield f"{subject}.{key}"
                yield from _attributes(f"{subject}.{key}", getattr(value, key), plain[key])
    elif isinstance(plain, list) and isinstance(value, list | tuple):
        for item, plain_item in zip(value, plain, strict=True):
            yield from _attributes(f"{subject}[]", item, plain_item)


def _command_tree():
    """Catch the application that `main` assembles, in place of running it."""
    with mock.patch.object(typer.core.TyperGroup, "main", autospec=True) as run:
        main(["--help"])
    return run.call_args.args[0]


def _command(subject, command):
    yield subject
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for parameter in command.params:
        if parameter in arguments:
            names = [f"argument {arguments.index(parameter) + 1}"]
        else:
            names = [*parameter.opts, *parameter.secondary_opts]
        for name in names:
            switch = getattr(parameter, "is_flag", False)
            yield f"{subject} {name} {'is a switch' if switch else 'takes a value'}"
            if parameter.multiple:
                yield f"{subject} {name} may be repeated"
            if parameter.required:
                yield f"{subject}{REQUIRES}{name}"
            elif parameter.default is not None and not switch:
                yield f"{subject} {name} = {_literal(parameter.default)}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from _command(f"{subject} {name}", inner)


def _project_file():
    schema = Project.model_json_schema()
    return _schema("project file", schema, schema, given=True)


def _schema(subject, node, document, *, given):
    """List a JSON schema's keys. `given` is for what a user writes, and not for what a user reads."""
    yield subject
    if "$ref" in node:
        target = document
        for step in node["$ref"].split("/")[1:]:
            target = target[step]
        yield from _schema(subject, target, document, given=given)
    kind = None if node.get("type") == "null" else node.get("type")
    if given:
        yield from (f"{subject}{REQUIRES}{key}" for key in node.get("required", ()))
        for choice in [node["const"]] if "const" in node else node.get("enum", ()):
            yield f"{subject} accepts {_literal(choice)}"
        if kind and not {"enum", "const"} & node.keys():
            yield f"{subject} accepts any {kind}"
        if kind == "number":
            yield f"{subject} accepts any integer"
        if not isinstance(node.get("default"), dict | None):
            yield f"{subject} = {_literal(node['default'])}"
    elif kind:
        yield f"{subject}{HOLDS}{kind}"
    inner = [(f".{key}", child) for key, child in node.get("properties", {}).items()]
    inner += [("", child) for key in ("anyOf", "oneOf", "allOf") for child in node.get(key, ())]
    inner += [("[]", child) for child in (node.get("items"), *node.get("prefixItems", ()))]
    for step, child in [*inner, (".*", node.get("additionalProperties"))]:
        if isinstance(child, dict):
            yield from _schema(subject + step, child, document, given=given)


def _service(document):
    for route, methods in document["paths"].items():
        for method, operation in methods.items():
            subject = f"service {method.upper()} {route}"
            yield subject
            for parameter in operation.get("parameters", ()):
                name = f"{parameter['in']} {parameter['name']}"
                yield from _schema(f"{subject} {name}", parameter["schema"], document, given=True)
                if parameter.get("required"):
                    yield f"{subject}{REQUIRES}{name}"
            body = operation.get("requestBody", {})
            if body.get("required"):
                yield f"{subject}{REQUIRES}a body"
            for name, part in {"body": body, **operation["responses"]}.items():
                for media, content in part.get("content", {}).items():
                    schema = content.get("schema", {})
                    yield from _schema(f"{subject} {name} {media} $", schema, document, given=name == "body")


def _printed(*arguments):
    """Run a command, and return its output. Text is split into words, and a path is kept whole."""
    words = [word for part in arguments for word in (part.split() if isinstance(part, str) else [str(part)])]
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            main(words)
        except SystemExit as stopped:
            assert not stopped.code, f"zoning {' '.join(words)}: {err.getvalue()}"
    return out.getvalue()


def _outputs(example, hilly, ready, scratch):
    series, points, nodes = (scratch / f"{name}.csv" for name in ("series", "points", "nodes"))
    hilly.maxima("snow")[["season", "value"]][:40].to_csv(series, index=False, header=["year", "value"])
    points.write_text("name,latitude,longitude\nInside,53.9,27.56\nOutside,10,10\n")
    nodes.write_text("x,y,area_m2\n0,19,1\n")
    one_left_out = Country().write(scratch / "project", 'exclude = [{ station = "000", reason = "moved" }]')
    runs = [
        ("check", one_left_out),
        ("query", example.path, MINSK, "--return-period 100 --direction 90"),
        ("compare", ready.path, hilly.path),
        ("compare", ready.path / "snow/zones.geojson", hilly.path, "--value zone_value"),
        ("fit", series, "--method moments --distribution gumbel --compare"),
        *(("fit", series, options) for options in FITS),
        *((f"design {options}", "--atlas", example.path, MINSK) for options in DESIGNS),
        (f"design {MAST}",),
    ]
    for atlas in (example, hilly, ready):
        runs += [("query", atlas.path, MINSK), ("check", atlas.path.parent)]
        yield from _headings("output query --points", _printed("query", atlas.path, "--points", points))
    for run in runs:
        name = " ".join(run[0].split()[:2])
        yield from json_keys(f"output {name} $", json.loads(_printed(*run, "--json")))
    dome = _printed("design dome --span 40 --rise 8 --ground-load 1 --nodes", nodes)
    yield from _headings("output design dome --nodes", dome)


def _atlas(folder):
    for path in folder.rglob("*.*"):
        yield f"atlas {path.relative_to(folder).as_posix()}"
        subject = f"atlas {path.name}"
        if path.suffix == ".csv":
            yield from _headings(subject, path.read_text(encoding="utf-8-sig"))
        elif path.suffix in (".json", ".geojson") and path.name != "model.json":
            document = json.loads(path.read_text(encoding="utf-8"))
            if path.name == "manifest.json":  # its files are keyed by their names, which are listed already
                document["files"] = {"*": document["files"]["area.wkb"]}
            for feature in document.get("features", ()):
                feature["geometry"] = {}
            yield from json_keys(f"{subject} $", document)


def _headings(subject, text):
    return (f"{subject} column {heading}" for heading in next(csv.reader(io.StringIO(text))))


def json_keys(subject, value):
    """List the path of every key in a JSON value, and the kind of value that it has."""
    if value is not None:
        yield f"{subject}{HOLDS}{KINDS[type(value)]}"
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{subject}.{key}"
            yield from json_keys(f"{subject}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from json_keys(f"{subject}[]", inner)


def _extend():
    with TemporaryDirectory() as name:
        folder = Path(name)
        writers = (write_example, HILLY.write, lambda where: Country().write(where, ready=True))
        projects = [write(folder / str(number)) for number, write in enumerate(writers)]
        today = surface(*(zoning.run(project, project.parent / "atlas") for project in projects), folder)
    released = released_lines() if RELEASED.exists() else set()
    if broken := breaks(released, today):
        sys.exit("\n".join(broken))
    lines = today | {line for line in released if REQUIRES not in line}
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")
    print(f"{RELEASED}: {len(lines - released):,} lines added from {Path(zoning.__file__).parent}.")


if __name__ == "__main__":
    _extend()
