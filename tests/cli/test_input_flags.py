"""The flags that say how a source is reached and read."""

import click
import pytest

from tripeel._cli.flags import engine_flags


def test_storage_options_keep_digits_as_text():
    command = click.command()(engine_flags(lambda **given: given["storage_options"]))

    def parsed(*pairs):
        return command([f"--storage-option={pair}" for pair in pairs], standalone_mode=False)

    found = parsed("anon=False", "key=007", 'client_kwargs={"region_name": "x"}')
    assert found == {"anon": False, "key": "007", "client_kwargs": {"region_name": "x"}}
    with pytest.raises(click.BadParameter, match="not valid JSON"):
        parsed("client_kwargs={x")


def test_two_sides_and_one(cli, cli_json):
    ratings = "user,item\n1,2\n2,3\n1,3\n"
    assert "--bipartite" in cli("triangles", "-", stdin=ratings).stderr
    assert cli_json("triangles", "-", "--bipartite", stdin=ratings)["triangles"] == 0
    joined = cli("triangles", "-", "--no-bipartite", stdin=ratings)
    assert (joined.stdout.split()[:2], joined.stderr) == (["Triangles", "1"], "")
