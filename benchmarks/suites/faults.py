"""Seeded jobs on S3, on separate hosts, while workers die and requests fail."""

import multiprocessing
import os
import random
from collections import Counter
from collections.abc import Iterator
from io import BytesIO
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Timer
from time import monotonic
from typing import Any

import networkx as nx
import pandas as pd

import tripeel
from benchmarks.harness import Bench, Table, agree
from parity_tests.cluster_driver import driven_cluster, run_job
from parity_tests.clusters import kill_worker
from parity_tests.servers import s3_server

_HUNG_SECONDS = 240
_KILL, _FLAKY, _BOTH, _OUTAGE = FAULTS = (
    "A worker is killed",
    "A fifth of the requests fail",
    "Both",
    "The store goes down for good",
)
_JOBS = {
    "cores": ("cores", {"k": 5, "output": "s3://edges/core/"}),
    "partitioned": ("triangles", {"colors": 2}),
    "tiled": ("triangles", {"method": "tiled", "task_memory": "1MB"}),
}
_IN_TURN = (_KILL, _FLAKY, _BOTH, _FLAKY, _KILL, _FLAKY, _KILL, _FLAKY, _BOTH, _OUTAGE)


def run(bench: Bench) -> Iterator[Table]:
    os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
    seeds = {"dask": range(2)} if bench.quick else {"dask": range(40), "spark": range(40, 50)}
    rows = []
    with s3_server() as s3:
        tripeel.generate("s3://edges/g.tsv", scale=11, seed=1, storage_options=s3.options)
        edges = pd.read_csv("s3://edges/g.tsv", sep="\t", storage_options=s3.options)
        graph = nx.Graph([(a, b) for a, b in edges.to_numpy().tolist() if a != b])
        for backend, own in seeds.items():
            with (
                TemporaryDirectory() as folder,
                driven_cluster(backend, Path(folder), apart=True) as hosts,
            ):
                rows += _Trials(s3, hosts, graph).rows(own)
    columns = ["Engine", "Fault", "Jobs", "Hit", "Right", "Clear error", "Longest, s"]
    yield Table("Faults on separate hosts: a wrong answer or a hang ends the run", columns, rows)


class _Trials:
    def __init__(self, s3: Any, hosts: Any, graph: nx.Graph) -> None:
        self._s3, self._hosts = s3, hosts
        self._triangles = sum(nx.triangles(graph).values()) // 3
        self._core = sorted(map(sorted, nx.k_core(graph, 5).edges))
        self._usual: dict[str, tuple[float, int]] = {}
        """The seconds and the requests of each job without a fault."""
        for job in [*_JOBS] * 2:
            requests = len(s3.requests)
            self._usual[job] = self._checked(job), len(s3.requests) - requests

    def rows(self, seeds: range) -> list[list[Any]]:
        tallies, longest = {fault: Counter() for fault in FAULTS}, Counter()
        for seed in seeds:
            fault, began = _IN_TURN[seed % len(_IN_TURN)], monotonic()
            tallies[fault].update(["jobs", *self._trial(random.Random(seed), fault)])
            longest[fault] = max(longest[fault], monotonic() - began)
        keys = ("jobs", "hit", "right", "error")
        return [
            [self._hosts.backend, fault, *(tally[key] for key in keys), longest[fault]]
            for fault, tally in tallies.items()
            if tally
        ]

    def _trial(self, chance: random.Random, fault: str) -> list[str]:
        job, victim, hits = chance.choice(sorted(self._usual)), chance.randrange(2), []
        seconds, requests = self._usual[job]
        numbers, first_down = count(), chance.randrange(requests)

        def fail(_request: Any) -> Any:
            down = fault == _OUTAGE and next(numbers) >= first_down
            if down or (fault in (_FLAKY, _BOTH) and chance.random() < 0.2):
                hits.append(True)
                return chance.choice([429, 500, 503, "drop"] + ["cut"] * (not down))
            return None

        killer = Timer(
            chance.uniform(0, 0.9 * seconds),
            lambda: hits.append(kill_worker(self._hosts.folder, victim)),
        )
        if fault in (_KILL, _BOTH):
            killer.start()
        try:
            self._checked(job, fail, killer.cancel)
            outcome = "right"
        except tripeel.TripeelError as error:
            agree(1, len(str(error).splitlines()))
            outcome = "error"
        return [outcome] + ["hit"] * any(hits)

    def _checked(self, job: str, fault: Any = lambda _: None, ended: Any = lambda: None) -> float:
        """Run a job, compare its answer with NetworkX's, and return its seconds."""
        s3, began = self._s3, monotonic()
        options = {"cluster": self._hosts.address, "storage_options": s3.options, "partitions": 3}
        function, own = _JOBS[job]
        s3.fault = fault
        try:
            result = self._hosts.call(
                run_job, function, "s3://edges/g.tsv", options | own, timeout=_HUNG_SECONDS
            )
        except multiprocessing.TimeoutError:
            raise SystemExit(f"{job} hung on {self._hosts.backend}") from None
        finally:
            ended()
            s3.fault = lambda _: None
        seconds = monotonic() - began
        if function == "triangles":
            agree(self._triangles, result["triangles"])
        else:
            parts = s3.direct.cat(s3.direct.glob("edges/core/part-*")).values()
            core = pd.concat(pd.read_parquet(BytesIO(part)) for part in parts)
            agree(self._core, sorted(core.to_numpy().tolist()))
        return seconds
