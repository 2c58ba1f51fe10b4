"""A container's limits, read from a tree laid out as the kernel's is."""

import os

import pytest

from tripeel.core.runtime import machine


@pytest.fixture
def container(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "membership")

    def lay_out(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return lay_out


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "10000 100000"}, 1),
        ({"membership": "0::/a/b", "a/cpu.max": "400000 100000", "a/b/cpu.max": "max 100000"}, 4),
        ({"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 64),
        (
            {
                "membership": "3:cpu,cpuacct:/job",
                "cpu/job/cpu.cfs_quota_us": 200000,
                "cpu/job/cpu.cfs_period_us": 100000,
            },
            2,
        ),
    ],
)
def test_a_quota_of_cpu_time(container, files, cores):
    container(files)
    assert machine.core_count() == cores


@pytest.mark.parametrize(
    "files",
    [
        {"memory.max": 5000, "memory.high": "max"},
        {"memory.max": 9000, "memory.high": 5000},
        {"membership": "0::/a/b", "a/memory.high": 5000, "a/b/memory.max": 7000, "c/memory.max": 1},
        {"membership": "4:memory:/job", "memory/job/memory.limit_in_bytes": 5000},
    ],
)
def test_the_lowest_limit_on_memory(container, files):
    container(files)
    assert machine.memory_bytes() == 5000
