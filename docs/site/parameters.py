"""Gives each public function of the reference a table of its parameters.

A parameter is described by the help of its flag, so that it is written once. Types and defaults
are read from the function itself, so that the page shows no private alias or constant.
"""

import inspect
import re
import sys
from types import UnionType
from typing import Literal, Union, get_args, get_origin

import griffe
from mkdocs.exceptions import PluginError

import tripeel
from tripeel._cli.lookup import command_named
from tripeel._job.options import Options

_COMMAND_OF = {"sketch_streaming": "sketch"}
_SHARED = "[The shared keywords](#shared-keywords)"
_PUBLIC_TYPES = {
    "Array": "numpy.ndarray",
    "Ending | None": "str | None",
    "Frequencies | None": "Mapping[int, int] | None",
}

# The parameters that have no flag, or that take something else in Python. A key is a parameter's
# name, with its function's name in front if the description holds only there.
_IN_PYTHON = {
    "source": "A path, a table, a loaded graph, or [any other source](input.md#in-python).",
    "table": 'Whether to return the table, or its kind: `"pandas"`, `"arrow"` or `"polars"`.',
    "vertices": "Only [these vertices](triangles.md#chosen-vertices), as a collection of ids.",
    "options": f"{_SHARED}.",
    "cluster": 'An address, `"local"` for worker processes, a Dask `Client` or a `SparkSession`.',
    "conf": "Settings for Dask or Spark.",
    "storage_options": "[Settings](stores.md#credentials-and-options) for the store of a URL.",
    "where": "Keep the rows that meet these [conditions](input.md#filters).",
    "weight": "The column of weights, by name or number. `False` ignores a loaded graph's weights.",
    "features.include": "The names of the columns to work out. The default is all of them.",
    "generate.options": f"{_SHARED} for the engine.",
    "serve_stream.file": "A file whose lines to serve, in place of the Zipf stream.",
    "sketch.source": 'A file, `"tcp://host:port"`, or `"-"` for standard input.',
    "sketch.options": f"{_SHARED} for the engine.",
    "exact": "Whether to count the items exactly too. Without that, memory stays constant.",
    "sketch_streaming.frame": "A streaming DataFrame.",
    "sketch_streaming.column": "The column that holds the items.",
    "sketch_streaming.checkpoint": "A folder in which the sketch is saved after each batch.",
    "sketch_streaming.trigger": "The arguments of `DataStreamWriter.trigger`.",
    "compare.job": "The name of the command to run.",
    "compare.source": "One path, or a list of them.",
    "compare.trials": "How many runs to take the median of.",
    "compare.sweep": "For each option to vary, the values to try.",
    "compare.dask_cluster": 'The address of a Dask scheduler, or `"local"`.',
    "compare.spark_cluster": "The address of a Spark master or of a Spark Connect server.",
    "compare.report": "An HTML file to write, with tables and charts.",
    "compare.options": "The job's own keywords.",
}


class ListParameters(griffe.Extension):
    def on_module_instance(self, *, mod, **_):
        if mod.path == Options.__module__:
            mod.docstring.value = _table("triangles", Options.__annotations__)

    def on_function_instance(self, *, func, **_):
        if str(func.returns) == "Array":
            func.returns = "numpy.ndarray"
        function = getattr(tripeel, func.name) if func.name in tripeel.__all__ else None
        if function is None or func.path != f"{function.__module__}.{func.name}":
            self._spell_out_aliases(func)
            return
        types = {}
        for name, parameter in inspect.signature(function).parameters.items():
            variadic = parameter.kind is parameter.VAR_KEYWORD
            types[name] = "" if variadic else _evaluated(parameter.annotation, function.__module__)
            func.parameters[name].annotation = None
            if parameter.default is not parameter.empty:
                func.parameters[name].default = repr(parameter.default)
        prose, fence, example = func.docstring.value.partition("```pycon")
        func.docstring.value = f"{prose}\n\n{_table(func.name, types)}\n\n{fence}{example}"

    def on_attribute_instance(self, *, attr, **_):
        attr.annotation = _PUBLIC_TYPES.get(str(attr.annotation), attr.annotation)

    def _spell_out_aliases(self, method):
        for parameter in method.parameters:
            if str(parameter.annotation) == "OutputPath":
                parameter.annotation = "str | PathLike"


def _evaluated(annotation, module):
    """Some modules keep their annotations as text, and import PySpark's types for checkers only."""
    try:
        return eval(annotation, vars(sys.modules[module]))
    except (NameError, TypeError):
        return annotation


def _table(function, types):
    rows = [
        f"| `{name}` | {_type_text(kind)} | {_description(function, name)} |"
        for name, kind in types.items()
    ]
    return "\n".join(["| Parameter | Type | Meaning |", "|---|---|---|", *rows])


def _type_text(kind):
    """A type without module names, with a union's members listed, as in `int`, `None`."""
    if get_origin(kind) in (Union, UnionType):
        return ", ".join(map(_type_text, get_args(kind)))
    if get_origin(kind) is Literal:
        return ", ".join(f'`"{value}"`' for value in get_args(kind))
    text = kind if isinstance(kind, str) else inspect.formatannotation(kind)
    text = re.sub(r"\w+\.", "", text).replace("NoneType", "None")
    return text and f"`{text}`"


def _description(function, name):
    if own := _IN_PYTHON.get(f"{function}.{name}") or _IN_PYTHON.get(name):
        return own
    for flag in command_named(_COMMAND_OF.get(function, function)).params:
        if flag.name == name and getattr(flag, "help", None):
            text = re.sub(r"\s*\[default: (.*)\]", r" Default: \1.", flag.help)
            if flag.metavar in ("N", "K"):
                text = re.sub(rf"\b{flag.metavar}\b", f"`{name}`", text)
            return re.sub(r"--([\w-]+)", lambda found: f"`{found[1].replace('-', '_')}`", text)
    raise PluginError(f"the parameter {name} of {function} needs a description in {__file__}")
