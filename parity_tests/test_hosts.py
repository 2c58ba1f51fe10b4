"""Workers that share no disk with each other or with the driver."""

from multiprocessing import get_context

import dask.bag as db
import dask.dataframe as dd
import networkx as nx
import pandas as pd
import pytest
from distributed import Client

import tripeel
from parity_tests import cluster_driver
from parity_tests.clusters import QUICK_JVM, dask_cluster, spark_cluster
from parity_tests.servers import s3_server
from tests.graphs import skewed
from tripeel import EngineError, InputError, OutputError, UsageError
from tripeel.dask_impl.course import MR_ExactTC

pytestmark = pytest.mark.hosts

ROWS = [(a + 100, b + 100) for a, b in skewed(300, 4000, seed=1)]
GRAPH = nx.Graph([row for row in ROWS if row[0] != row[1]])
TRIANGLES = sum(nx.triangles(GRAPH).values()) // 3
TEXT = "".join(f"{a},{b}\n" for a, b in ROWS).encode()
OTHER = TEXT[:20_000] + b"998,999\n" + TEXT[20_008:]
"""Of the same size, and with one other row."""

on_dask = pytest.mark.parametrize("hosts", ["dask"], indirect=True)


@pytest.fixture(scope="module", params=["dask", "spark"])
def hosts(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    with cluster_driver.driven_cluster(request.param, folder, apart=True) as running:
        yield running


def run(hosts, job, source, **options):
    return hosts.call(cluster_driver.run_job, job, source, {"cluster": hosts.address, **options})


def placed(hosts, name, *contents):
    """One path, with a content for the driver and then for each worker."""
    for disk, content in zip(("disk", "disk-0", "disk-1"), contents, strict=False):
        (hosts.folder / disk / name).write_bytes(content)
    return hosts.folder / "disk" / name


@on_dask
def test_a_shuffled_dataframe_keeps_its_rows(hosts):
    frame = dd.from_pandas(pd.DataFrame(ROWS, columns=["src", "dst"]), npartitions=6)
    known = dd.from_pandas(pd.DataFrame({"src": range(400)}), npartitions=5)
    with Client(hosts.address, set_as_default=False) as client:
        for shuffled in (
            frame.shuffle("src"),
            frame.sort_values("dst"),
            frame.merge(known, on="src", broadcast=False),
        ):
            assert tripeel.triangles(shuffled, cluster=client).triangles == TRIANGLES
        with pytest.raises(UsageError, match="DataFrame holds a disk shuffle"):
            tripeel.triangles(frame.shuffle("src", shuffle_method="disk"), cluster=client)


@on_dask
def test_a_bag_with_a_disk_shuffle_is_refused(hosts):
    def grouped(**how):
        return db.from_sequence(ROWS, npartitions=4).groupby(min, **how).pluck(1).flatten()

    in_tasks, on_disk = grouped(shuffle="tasks"), grouped()
    assert tripeel.triangles(in_tasks, cluster=hosts.address).triangles == TRIANGLES
    with pytest.raises(UsageError, match="bag holds a disk shuffle"):
        tripeel.triangles(on_disk, cluster=hosts.address)
    with Client(hosts.address), pytest.raises(UsageError, match="bag holds a disk shuffle"):
        MR_ExactTC(on_disk, 2)


def test_each_host_may_have_a_copy_of_the_file(hosts):
    path = placed(hosts, "copied", TEXT, TEXT, TEXT)
    assert run(hosts, "triangles", path, partitions=4)["triangles"] == TRIANGLES


def test_another_file_of_the_same_size(hosts):
    with pytest.raises(InputError, match="a worker has another file by this name"):
        run(hosts, "triangles", placed(hosts, "other", TEXT, OTHER, OTHER), partitions=4)


@pytest.mark.parametrize("disk", ["disk-0", "disk-1"])
def test_one_worker_without_the_file_is_found_though_it_may_have_nothing_to_read(hosts, disk):
    path = placed(hosts, "partly", TEXT, TEXT, TEXT)
    (hosts.folder / disk / "partly").unlink()
    with pytest.raises(InputError, match=r"the workers cannot open this file.*\(first, the "):
        run(hosts, "triangles", path, partitions=1)


def test_standard_input_travels_with_the_tasks(hosts):
    assert hosts.call(cluster_driver.count_from_standard_input, TEXT, hosts.address) == TRIANGLES


def test_an_output_folder_that_only_the_driver_has(hosts):
    with pytest.raises(OutputError, match="a worker cannot see"):
        run(hosts, "cores", ROWS, output=f"{hosts.folder}/disk/cores/")


def test_a_store_serves_all_hosts_and_none_keeps_a_download(hosts):
    with s3_server() as s3:
        s3.direct.pipe_file("edges/large", large := TEXT * 500)
        output = f"s3://edges/{hosts.backend}/"
        run(hosts, "cores", "s3://edges/large", k=2, output=output, storage_options=s3.options)
        assert len(large) < s3.sent < 1.2 * len(large)
        core = pd.read_parquet(output, storage_options=s3.options)
    assert set(map(frozenset, core.to_numpy())) == set(map(frozenset, nx.k_core(GRAPH, 2).edges))
    assert not list(hosts.folder.glob("disk-*/tripeel-*"))


def test_a_file_that_was_rewritten_before_a_loss(hosts, tmp_path):
    (path := tmp_path / "g.csv").write_bytes(TEXT)
    with pytest.raises(InputError, match=r"g\.csv changed"):
        hosts.call(cluster_driver.count_after_a_loss, path, OTHER, hosts.address, hosts.folder)


@pytest.mark.parametrize("backend", ["dask", "spark"])
def test_the_loss_of_every_host_ends_the_job(tmp_path, backend):
    """Of a driver that was given only an address."""
    if backend == "dask":
        running, wait = dask_cluster(tmp_path, 1, apart=True), "distributed.comm.timeouts.connect"
    else:
        running = spark_cluster(tmp_path, 1, env=QUICK_JVM, apart=True)
        wait = "spark.scheduler.maxRegisteredResourcesWaitingTime"
    with running as address, get_context("spawn").Pool(1) as pool:
        call = cluster_driver.count_without_hosts, ROWS, address, {wait: "20s"}, tmp_path
        with pytest.raises(EngineError, match=f"^(every|the Spark) .* in 20 s: start .*{wait}"):
            pool.apply_async(cluster_driver.without_causes, call).get(400)
    assert (tmp_path / "lost").exists()
