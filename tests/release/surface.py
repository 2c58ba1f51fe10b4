"""Describes the public surface of the tripeel that is installed.

Each `samples/surface-COMMIT.json` is this program's output at a released commit.
"""

import inspect
import json
from importlib import import_module

import click

import tripeel
from tripeel._cli.main import cli

KARATE = "examples/karate.csv"
MODULES = ("tripeel.dask_impl.course", "tripeel.spark_impl.course")
CALLS = {
    "triangles": ("triangles", {}),
    "estimate": ("estimate", {"colors": 2, "seed": 1}),
    "clustering": ("clustering", {}),
    "clustering per edge": ("clustering", {"per_edge": True}),
    "cores": ("cores", {}),
    "k-core": ("cores", {"k": 2}),
    "densest": ("densest", {}),
    "smallest_dense": ("smallest_dense", {"rho": 2, "method": "three-round"}),
    "cycles": ("cycles", {}),
    "followers": ("followers", {}),
    "listing": ("triangles", {"table": True}),
    "directed clustering": ("clustering", {"directed": True}),
    "truss": ("truss", {}),
    "k-truss": ("truss", {"k": 3}),
    "densest by triangles": ("densest", {"by": "triangles"}),
    "smallest_dense search": ("smallest_dense", {"rho": 2}),
}


def parameters(function):
    return [
        {"name": each.name, "kind": each.kind.name, "default": repr(each.default)}
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
    return sorted(name for name in names if not name.startswith("_"))


def functions():
    found = {}
    for module in map(import_module, ("tripeel", *MODULES)):
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isfunction(thing) or name == "CountSketch":
                found[f"{module.__name__}.{name}"] = parameters(thing)
    for name, method in inspect.getmembers(tripeel.CountSketch, inspect.isfunction):
        if not name.startswith("_"):
            found[f"tripeel.CountSketch.{name}"] = parameters(method)
    return found


def classes():
    things = {name: getattr(tripeel, name) for name in tripeel.__all__}
    return {
        name: members(thing)
        if not issubclass(thing, Exception)
        else [base.__name__ for base in thing.__mro__]
        for name, thing in things.items()
        if inspect.isclass(thing)
    }


def flags(command=cli, path="tripeel"):
    """For each command, its arguments by position and its flags, with each choice of value."""
    own = []
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    own += [f"argument {at} x{each.nargs}" for at, each in enumerate(arguments)]
    for each in command.params:
        if isinstance(each, click.Option):
            for name in (*each.opts, *each.secondary_opts):
                own.append(name if each.is_flag else f"{name} x{each.nargs}")
                own += [f"{name} {choice}" for choice in getattr(each.type, "choices", ())]
    found = {path: own}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags(command.get_command(context, name), f"{path} {name}")
    return found


def keys_of(value, prefix=""):
    if isinstance(value, list):
        return keys_of(value[0], prefix) if value else []
    if not isinstance(value, dict):
        return []
    return [
        path for key in value for path in (prefix + key, *keys_of(value[key], f"{prefix}{key}."))
    ]


def results(folder):
    """The JSON keys of each job, and the columns of each table, in memory and on disk."""
    keys, columns = {}, {}
    output = folder / "out.csv"

    def header():
        return output.read_text().partition("\n")[0].split(",")

    for name, (job, options) in CALLS.items():
        function = getattr(tripeel, job)
        result = function(KARATE, **options)
        keys[name] = keys_of(result.to_dict())
        if getattr(result, "table", None) is not None:
            columns[name] = list(result.table.columns)
        if "output" in inspect.signature(function).parameters:
            function(KARATE, output=output, **options)
            columns[f"{name} -o"] = header()
    keys["generate"] = keys_of(tripeel.generate(output, scale=3).to_dict())
    columns["generate -o"] = header()
    (folder / "items").write_text("1\n2\n1\n")
    keys["sketch"] = keys_of(tripeel.sketch(folder / "items").to_dict())
    keys["compare"] = keys_of(tripeel.compare("triangles", KARATE, trials=1).to_dict())
    return keys, columns


def surface(folder):
    keys, columns = results(folder)
    return {
        "functions": functions(),
        "classes": classes(),
        "flags": flags(),
        "keys": keys,
        "columns": columns,
    }


if __name__ == "__main__":
    import tempfile
    from pathlib import Path

    with tempfile.TemporaryDirectory() as scratch:
        parts = [
            f'"{part}": {{\n'
            + ",\n".join(f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in own.items())
            + "\n}"
            for part, own in surface(Path(scratch)).items()
        ]
    print("{" + ",\n".join(parts) + "}")
