"""`tripeel sketch`, `serve-stream` and `course hw3`, on Dask."""

import inspect
import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

import tripeel
from tests.streams import answers, flood, hw3_arguments, naive_sketch, refusing, serving, text_of
from tripeel._cli.commands.serve_stream import serve_stream
from tripeel._cli.commands.sketch import sketch

STREAM = [5] * 1200 + [-3] * 3 + [8, 70]


@contextmanager
def started(*arguments):
    """The command in a process group of its own, as a shell would start it."""
    with subprocess.Popen(
        [sys.executable, "-m", "tripeel", *arguments],
        **dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE),
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def test_json_from_standard_input(cli_json):
    flags = ["-D", 2, "-W", 3, "-K", 2, "--range", -3, 8, "--seed", 4]
    result = cli_json("sketch", "-", *flags, stdin=text_of(STREAM))
    assert answers(result) == naive_sketch(STREAM, 2, 3, 4, (-3, 8), 2)
    assert result.keys() - answers(result).keys() == {
        *("backend", "method", "seconds", "skipped_rows"),
        *("depth", "width", "seed", "partial", "ended_by"),
    }


def test_summaries(cli):
    def summary(*flags):
        return cli("sketch", "-", "-K", 2, *flags, stdin=text_of(STREAM)).stdout.splitlines()[:-2]

    assert summary("--range", -3, 8) == [
        "Items     1,205 (1,204 in range)",
        "Distinct  3",
        "F2        0.993373, estimated 0.993373",
        "Error     0.000% on average over the top items",
        "Top 2     item  frequency  estimate",
        "             5      1,200     1,200",
        "            -3          3         3",
    ]
    assert summary("--no-exact")[1:3] == ["F2      estimated 0.991726", "Top 2   item  estimate"]
    assert summary("--range", 0, 1) == ["Items     1,205 (0 in range)", "Distinct  0"]


@pytest.mark.parametrize("command", [sketch, serve_stream])
def test_defaults_are_those_of_the_api(command):
    parameters = inspect.signature(getattr(tripeel, command.callback.__name__)).parameters
    given = command.make_context("name", ["source"]).params
    for name in given.keys() & parameters.keys() - {"source", "file"}:
        assert given[name] == parameters[name].default, name


def test_exit_codes(cli):
    assert cli("sketch", "-", "--range", 2, 1).exit_code == 2
    assert cli("sketch", "-", "--width", 0).exit_code == 2
    assert cli("serve-stream", "items.txt", "--skew", 2).exit_code == 2
    with refusing() as address:
        assert cli("sketch", address).exit_code == 1
    bad = cli("sketch", "-", stdin=b"1\n\x1b[2J\n")
    assert (bad.exit_code, bad.stdout) == (1, "")
    assert r"standard input, line 2: expected one 64-bit integer, found '\x1b[2J'" in bad.stderr


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(("then", "exit_code"), [("close", 0), ("silent", 1)])
def test_a_partial_result_says_so(cli, then, exit_code):
    with serving(b"1\n", then=then) as address:
        result = cli("sketch", address, "--limit", 5, "--timeout", 1)
    assert result.exit_code == exit_code
    assert result.stdout.startswith("Result    partial: the server")
    assert "after 1 of 5 items" in result.stderr


def test_ctrl_c_while_standard_input_stays_open():
    class Pipe:
        def sendall(self, text):
            process.stdin.write(text)
            process.stdin.flush()

    with started("sketch", "-", "--json", "--workers", "2") as process:
        flood(Pipe())
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
        result, warning = json.load(process.stdout), process.stderr.read().decode()
    assert (result["partial"], result["ended_by"]) == (True, "interrupt")
    assert answers(result) == naive_sketch([7] * result["items"])
    assert warning.startswith(f"Warning: standard input: interrupted after {result['items']:,} ")
    assert result["items"] > 0


def test_serve_stream_prints_its_address_and_ends_on_ctrl_c():
    with started("serve-stream", "--limit", "500", "--distinct", "4") as process:
        result = tripeel.sketch(process.stdout.readline().decode().strip())
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (0, b"")
    assert (result.items, result.distinct) == (500, 4)


def test_hw3_prints_the_lines_of_the_course(cli):
    def lines(top):
        with serving(text_of(STREAM * 2)) as address:
            result = cli(*hw3_arguments(address, 9, 100, -3, 8, top), "--limit", 1205)
        assert result.exit_code == 0, result.stderr
        return result.stdout.replace(address.rpartition(":")[2] + "\n", "PORT\n", 1).splitlines()

    assert lines(2) == [
        "D = 9 W = 100, [left,right] = [-3,8] K = 2 Port = PORT",
        "Total number of items = 1205",
        "Total number of items in [-3,8] = 1204",
        "Number of distinct items in [-3,8] = 3",
        "Item 5 Freq = 1200 Est. Freq = 1200",
        "Item -3 Freq = 3 Est. Freq = 3",
        "Avg error for top 2 = 0.0",
        f"F2 {1_440_010 / 1204**2} F2 estimate {1_440_010 / 1204**2}",
    ]
    assert [sum(line.startswith("Item") for line in lines(top)) for top in (20, 21)] == [3, 0]
