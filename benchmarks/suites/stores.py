"""The bytes that a server sends for one job on a 100 MB object, over the object's size."""

import gzip
import os
from collections.abc import Iterator
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

import tripeel
from benchmarks.harness import Bench, Table, agree, spark_session
from parity_tests.cluster_driver import driven_cluster, run_job
from parity_tests.servers import Server, s3_server


def _objects(rows: int) -> dict[str, bytes]:
    ids = np.random.default_rng(1).integers(10**6, 10**6 + rows, (2, rows))
    table, text, parquet = pa.table({"src": ids[0], "dst": ids[1]}), BytesIO(), BytesIO()
    pyarrow.csv.write_csv(table, text)
    pyarrow.parquet.write_table(table, parquet, use_dictionary=False, compression="none")
    plain = text.getvalue()
    return {"g.csv": plain, "g.csv.gz": gzip.compress(plain, 1), "g.parquet": parquet.getvalue()}


def run(bench: Bench) -> Iterator[Table]:
    os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
    objects, rows = _objects(100_000 if bench.quick else 6_250_000), []
    with ExitStack() as running:
        s3, web = running.enter_context(s3_server()), running.enter_context(Server())
        folder = Path(running.enter_context(TemporaryDirectory()))
        for name, content in objects.items():
            s3.direct.pipe_file(f"edges/{name}", content)
            web.files[f"/{name}"] = content
        (folder / "g.csv").write_bytes(objects["g.csv"])
        tripeel.cores(folder / "g.csv", k=2, output=folder / "core.parquet")
        core = pyarrow.parquet.read_table(folder / "core.parquet")

        def measure(where: str, call: Any, *names: str, **options: Any) -> None:
            for name in names:
                content, s3.sent, web.sent = objects[name], 0, 0
                wanted = {"k": 2, "output": "s3://edges/core/", "storage_options": s3.options}
                edges = call(run_job, "cores", f"s3://edges/{name}", options | wanted)["edges"]
                parts = s3.direct.cat(s3.direct.glob("edges/core/part-*"))
                tables = [pyarrow.parquet.read_table(BytesIO(parts[key])) for key in sorted(parts)]
                agree(True, pa.concat_tables(tables).equals(core))
                agree(edges, call(run_job, "triangles", f"{web.url}/{name}", options)["edges"])
                shares = [f"{server.sent / len(content):.2f}x" for server in (s3, web)]
                rows.append([where, name, len(content) / 1e6, *shares])

        def here(function: Any, *arguments: Any) -> Any:
            return function(*arguments)

        measure("Dask threads", here, *objects)
        if not bench.quick:
            with spark_session():
                measure("Local Spark", here, "g.csv", backend="spark")
            with driven_cluster("dask", folder, apart=True) as hosts:
                measure(
                    "Dask, separate hosts", hosts.call, "g.csv", "g.parquet", cluster=hosts.address
                )
    yield Table("Bytes sent", ["Where", "Object", "MB", "By S3", "By a web server"], rows)
