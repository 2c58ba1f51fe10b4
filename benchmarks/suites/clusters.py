"""A graph larger than the workers' memory, on real Dask and Spark clusters on loopback."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from distributed import Client

from benchmarks.harness import TRIPEEL, Bench, Table, agree, ratio, run_process
from parity_tests.clusters import dask_cluster, spark_cluster


def run(bench: Bench) -> Iterator[Table]:
    rows, rho = [], 4 if bench.quick else 100
    in_memory: dict[int, float] = {}

    def job(scale: int, where: str, command: str, key: str, *flags: Any) -> Any:
        arguments = *command.split(), bench.kronecker(scale), "--seed", 1, "--json", *flags
        timing = run_process(TRIPEEL, *arguments)
        result = json.loads(timing.answer)
        seconds, answer = result["seconds"], round(result[key])
        over = ratio(seconds["compute"], in_memory.setdefault(scale, seconds["compute"]))
        figures = [seconds["read"], seconds["compute"], over, timing.peak_bytes / 1e6]
        rows.append([scale, where, f"`{command}`", result["method"], answer, *figures])
        return answer

    def count(scale: int, where: str, *flags: Any) -> None:
        agree(counts[scale], job(scale, where, "triangles", "triangles", *flags))

    scales = (23,) if bench.quick else (22, 23)
    counts = {
        scale: job(scale, "All the memory", "triangles --method broadcast", "triangles")
        for scale in scales
    }
    with (
        TemporaryDirectory() as folder,
        dask_cluster(Path(folder), memory="1GiB") as address,
        Client(address, set_as_default=False) as client,
    ):
        before, where, flags = client.run(os.getpid), "Dask, 2 x 1 GiB", ("--cluster", address)
        for scale in scales:
            count(scale, where, *flags)
        size = job(23, where, f"smallest-dense --rho {rho}", "size", *flags)
        agree(True, size > 2 * rho)
        agree(before, client.run(os.getpid))  # No worker was restarted.
    if not bench.quick:
        with TemporaryDirectory() as folder, spark_cluster(Path(folder), memory="2g") as url:
            count(23, "Spark, 2 x 2 GiB", "--cluster", url, "--conf", "spark.executor.memory=2g")
    columns = ["Scale", "Where", "Job", "Method", "Answer", "Read, s", "Compute, s"]
    yield Table("On clusters", [*columns, "Over `broadcast`", "Driver, MB"], rows)
