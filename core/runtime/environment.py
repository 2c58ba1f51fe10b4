"""Finding out whether a worker's Python can run tripeel, and packing tripeel for one without it."""

import sys
import zipfile
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import Any, Protocol, TypeVar, runtime_checkable

from tripeel.core.errors import EngineError

PROBE = """(lambda sys, find_spec: {
    "python": "%d.%d" % sys.version_info[:2],
    "executable": sys.executable,
    "missing": [name for name in ("numpy", "numba", "pyarrow") if not find_spec(name)],
    "tripeel": find_spec("tripeel") and getattr(__import__("tripeel"), "__version__", None),
})(__import__("sys"), __import__("importlib.util").util.find_spec)"""
"""An expression for `eval` on a worker. It is text because bytecode suits one Python only."""

PYTHON = "{}.{}".format(*sys.version_info)


T = TypeVar("T")


@runtime_checkable
class ClusterEngine(Protocol):
    """An engine that can call a function on each of its workers."""

    def ask_workers(self, function: Callable[..., T], *arguments: Any) -> dict[str, T]:
        """The result on each worker that may have another disk than the driver, by its name."""


def own_version() -> str:
    # By name, because the package imports everything that is below it.
    return import_module("tripeel").__version__


def needs_shipping(reports: Sequence[tuple[str, Mapping[str, Any]]]) -> bool:
    """Whether any of the named processes lacks tripeel. Raises if one has a worse fault."""
    version = own_version()
    for name, report in reports:
        python = report["executable"]
        if report["python"] != PYTHON:
            raise EngineError(
                f"{name} runs Python {report['python']} and this program runs {PYTHON}:"
                " use the same version on both"
            )
        if missing := report["missing"]:
            raise EngineError(
                f"{name} lacks {' and '.join(missing)}: on every machine of the cluster, run"
                f" {python} -m pip install {' '.join(missing)}"
            )
        if report["tripeel"] not in (None, version):
            raise EngineError(
                f"{name} has tripeel {report['tripeel']} and this program has {version}: install"
                " the same version there, or none, and restart the workers"
            )
    return any(report["tripeel"] is None for _, report in reports)


def pack_source(folder: str) -> str:
    """Write tripeel's source as an archive that Python can import from, and return its path."""
    path = Path(folder, f"tripeel-{own_version()}.zip")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        _add_package(archive, "tripeel")
    return str(path)


def _add_package(archive: zipfile.ZipFile, package: str) -> None:
    for entry in files(package).iterdir():
        if entry.name.endswith(".py"):
            archive.writestr(f"{package.replace('.', '/')}/{entry.name}", entry.read_bytes())
        elif entry.joinpath("__init__.py").is_file():
            _add_package(archive, f"{package}.{entry.name}")
