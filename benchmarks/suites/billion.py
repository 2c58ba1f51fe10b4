"""A billion edges on one machine. It runs only when it is named, and needs 40 GB of disk."""

import json
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from tempfile import TemporaryDirectory
from typing import Any

import tripeel
from benchmarks.harness import TRIPEEL, Bench, Table, agree, cached, run_process


def run(bench: Bench) -> Iterator[Table]:
    scale, rows = 16 if bench.quick else 26, []
    path = cached(f"kronecker-{scale}", lambda path: tripeel.generate(f"{path}/", scale=scale))

    def job(command: str, memory: int, key: str) -> dict[str, Any]:
        flags = "--json", "--seed", 1, "--memory", f"{memory}GB", "--conf"
        with TemporaryDirectory() as folder, ThreadPoolExecutor(1) as pool:
            free = least = shutil.disk_usage(folder).free
            arguments = *command.split(), path, *flags, f"temporary-directory={folder}"
            running = pool.submit(run_process, TRIPEEL, *arguments)
            while not wait([running], 0.5).done:
                least = min(least, shutil.disk_usage(folder).free)
        timing = running.result()
        result = json.loads(timing.answer)
        seconds = result["seconds"]["read"], result["seconds"]["compute"]
        figures = round(result[key]), *seconds, timing.peak_bytes / 1e9, (free - least) / 1e9
        rows.append([f"`{command}`", memory, result["method"], *figures])
        return result

    first, second = (job("triangles", memory, "triangles") for memory in (8, 5))
    count = agree(first["triangles"], second["triangles"])
    low, high = job("estimate --error 0.02", 8, "estimate")["interval"]
    columns = ["Job", "`--memory`, GB", "Method", "Answer", "Read, s", "Compute, s", "Peak, GB"]
    title = f"{first['edges']:,} edges; the interval is {low:,} to {high:,}"
    yield Table(title, [*columns, "Disk, GB"], rows)
    agree(True, low <= count <= high, *(peak < memory for _, memory, *_, peak, _ in rows))
