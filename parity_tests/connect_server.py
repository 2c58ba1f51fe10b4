"""A real Spark Connect server on loopback."""

import sys
from contextlib import contextmanager

from parity_tests.clusters import SPARK_HOME, _await_log, _daemon, free_port


@contextmanager
def connect_server(folder, master="local[2]", conf=(), env=None):
    """Gives the address. The log goes to the folder."""
    port, log = free_port(), folder / "connect.log"
    settings = {
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.driver.memory": "2g",
        "spark.local.dir": folder,
        "spark.ui.enabled": "false",
        **dict(conf),
    }
    command = [
        SPARK_HOME / "bin" / "spark-submit",
        *("--class", "org.apache.spark.sql.connect.service.SparkConnectServer"),
        *("--master", master),
        *(word for key, value in settings.items() for word in ("--conf", f"{key}={value}")),
        "spark-internal",
    ]
    env = {
        "SPARK_HOME": str(SPARK_HOME),
        "SPARK_LOCAL_IP": "127.0.0.1",
        "PYSPARK_PYTHON": sys.executable,
        **(env or {}),
    }
    with _daemon(command, log, env):
        _await_log(log, "Spark Connect server started")
        yield f"sc://127.0.0.1:{port}"
