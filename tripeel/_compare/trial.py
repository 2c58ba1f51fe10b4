"""One timed run of a job. Only a fresh process shows what start-up and memory really cost."""

from __future__ import annotations

import inspect
import pickle
import signal
import subprocess
import sys
import time
import traceback
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from tripeel._compare.memory import FamilyWatch, own_peak_bytes
from tripeel._compare.results import Trial
from tripeel._job.clock import Watcher, watcher
from tripeel._job.results import Seconds
from tripeel.core.errors import EngineError, TripeelError, TripeelWarning
from tripeel.core.runtime.temporary import TemporaryFolder

_GRACE_SECONDS = 15
_WINDOWS = sys.platform == "win32"
_OWN_GROUP = None if _WINDOWS else 0
_KILLED = -9


@dataclass
class _Reply:
    called_at: float = 0.0
    """By the wall clock, when Python had started and the job's code was imported."""
    fields: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    peak_bytes: int = 0
    error: Exception | None = None


@dataclass(frozen=True)
class Outcome:
    trial: Trial
    fields: dict[str, Any]
    """What the job's `--json` would print."""
    notes: list[str]
    """The job's warnings."""


def run_trial(job: str, source: Any, options: dict[str, Any]) -> Outcome:
    """Call `tripeel.<job>` in a new process, and raise here what it raises there."""
    debug = watcher.get().debug
    with TemporaryFolder() as name:
        folder = Path(name)
        (folder / "request").write_bytes(pickle.dumps((job, source, options, debug)))
        program = f"import sys; sys.path[:] = {sys.path!a}; from {__name__} import serve; serve()"
        launched_at, began = time.time(), time.perf_counter()
        status, peak_bytes = _run_to_end([sys.executable, "-P", "-c", program, name], folder, debug)
        total = time.perf_counter() - began
        reply = _read_reply(folder, status)
    if reply.error is not None:
        raise reply.error
    phases = reply.fields["seconds"]
    start = round(reply.called_at - launched_at + phases["start"], 6)
    seconds = Seconds(start, phases["read"], phases["compute"], round(total, 6))
    return Outcome(Trial(seconds, max(peak_bytes, reply.peak_bytes)), reply.fields, reply.notes)


def _run_to_end(command: list[str], folder: Path, debug: bool) -> tuple[int, int]:
    """The exit status and the peak memory."""
    with (folder / "log").open("wb") as log:
        output = 2 if debug else log
        # In a group of its own, it hears of a Ctrl-C once, from us, and can tidy up in peace.
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            process_group=_OWN_GROUP,
        )
    with process, FamilyWatch(process.pid) as family:
        try:
            process.wait()
        except BaseException:
            process.send_signal(signal.SIGTERM if _WINDOWS else signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE_SECONDS)
            raise
    return process.returncode, family.peak_bytes


def _read_reply(folder: Path, status: int) -> _Reply:
    if status == 0 and (folder / "reply").exists():
        return pickle.loads((folder / "reply").read_bytes())
    if status == _KILLED:
        raise EngineError("the run was killed, most often for lack of memory: lower --task-memory")
    last_words = (folder / "log").read_text(errors="replace").strip().splitlines()[-1:]
    raise EngineError(": ".join([f"the run ended with status {status}", *last_words]))


def serve() -> None:
    """The new process's side."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background shell ignores it.
    folder = Path(sys.argv.pop())
    job, source, options, debug = pickle.loads((folder / "request").read_bytes())
    watcher.set(Watcher(debug=debug))
    function, reply = getattr(import_module("tripeel"), job), _Reply()
    if "table" in inspect.signature(function).parameters:
        options["table"] = False
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TripeelWarning)
        reply.called_at = time.time()
        try:
            reply.fields = function(source, **options).to_dict()
        except Exception as error:
            traceback.print_exc()
            reply.error = _portable(error)
    reply.notes = [str(each.message) for each in caught if each.category is TripeelWarning]
    reply.peak_bytes = own_peak_bytes()
    (folder / "reply").write_bytes(pickle.dumps(reply))


def _portable(error: Exception) -> Exception:
    """An engine's own exceptions may not survive pickling."""
    if isinstance(error, TripeelError) or type(error) in (TypeError, MemoryError):
        return error
    cause = str(error).strip().partition("\n")[0]
    return EngineError(f"{type(error).__name__}: {cause}")
