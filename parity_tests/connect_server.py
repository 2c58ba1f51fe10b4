"""A real Spark Connect server on loopback, and a gateway to put before it."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc

from parity_tests.clusters import SPARK_HOME, _await_log, _daemon, free_port

_LIMITS = [(f"grpc.max_{way}_message_length", 128 << 20) for way in ("send", "receive")]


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


class Gateway(grpc.GenericRpcHandler):
    """Stands before a server as a hosted service does: it refuses some requests, and counts bytes.

    `forbidden` may hold "persist", "checkpoint" and "settings". With `outage` set to some seconds,
    the next query is cut after its first answer, and nothing gets through for so long.
    """

    def __init__(self, address):
        self.forbidden, self.refused, self.bytes_to_client = set(), set(), 0
        self.outage, self._down_until = 0, 0
        self._channel = grpc.insecure_channel(address.removeprefix("sc://"), _LIMITS)
        self._server = grpc.server(ThreadPoolExecutor(16), [self], options=_LIMITS)
        self.address = f"sc://127.0.0.1:{self._server.add_insecure_port('127.0.0.1:0')}"
        self._server.start()

    def close(self):
        self._server.stop(None).wait()
        self._channel.close()

    def _check_network(self, context):
        if time.monotonic() < self._down_until:
            context.abort(grpc.StatusCode.UNAVAILABLE, "the network is down")

    def service(self, call):
        def forward(requests, context):
            requests = list(requests)
            self._check_network(context)
            if kinds := _kinds_of(call.method, requests[0]) & self.forbidden:
                self.refused |= kinds
                context.abort(grpc.StatusCode.UNIMPLEMENTED, "not on this service")
            try:
                for answer in self._channel.stream_stream(call.method)(iter(requests)):
                    self.bytes_to_client += len(answer)
                    yield answer
                    if self.outage and call.method.endswith("/ExecutePlan"):
                        self.outage, self._down_until = 0, time.monotonic() + self.outage
                        self._check_network(context)
            except grpc.RpcError as error:
                context.set_trailing_metadata(error.trailing_metadata())
                context.abort(error.code(), error.details())

        return grpc.stream_stream_rpc_method_handler(forward)


def _kinds_of(method, request):
    from pyspark.sql.connect import proto

    if method.endswith("/AnalyzePlan"):
        return {proto.AnalyzePlanRequest.FromString(request).WhichOneof("analyze")}
    if method.endswith("/ExecutePlan"):
        command = proto.ExecutePlanRequest.FromString(request).plan.command
        return {"checkpoint"} if command.HasField("checkpoint_command") else set()
    if method.endswith("/Config"):
        operation = proto.ConfigRequest.FromString(request).operation
        asked = [pair.key for pair in operation.get_with_default.pairs]
        hidden = any(key.startswith(("spark.master", "spark.executor.")) for key in asked)
        return {"settings"} if hidden or operation.HasField("set") else set()
    return set()
