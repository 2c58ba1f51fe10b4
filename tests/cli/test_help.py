"""Every command's help has all its flags, in groups, and an example that works."""

import shlex
import shutil

import click
import pytest

from tests.graphs import KARATE
from tests.processes import run_tripeel
from tripeel._cli.help import examples_of
from tripeel._cli.main import cli as command_line


def commands_under(group, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield " ".join((*path, name)), command
        if isinstance(command, click.Group):
            yield from commands_under(command, (*path, name))


COMMANDS = dict(commands_under(command_line))
# These wait for a client or a server, or take a minute.
ONLY_PARSED = ("serve-stream", "course hw3", "compile", "compare")


@pytest.mark.parametrize("path", COMMANDS)
def test_help_has_every_flag_and_an_example(cli, path):
    text = cli(*path.split(), "--help").stdout
    options = [each for each in COMMANDS[path].params if isinstance(each, click.Option)]
    assert [each.name for each in options if each.opts[-1] not in text and not each.hidden] == []
    assert f"\n  tripeel {path}" in text.rpartition("\nExample")[2]


def test_flags_are_grouped(cli):
    _, _, *sections = cli("densest", "--help").stdout.split("\n\n")
    by_title = dict(section.split(":\n", 1) for section in sections)
    assert list(by_title) == ["Options", "Input", "Output", "Engine", "Display", "Example"]
    flags = ["--epsilon", "--columns", "--plot", "--backend", "--help"]
    assert all(flag in text for flag, text in zip(flags, by_title.values(), strict=False))


@pytest.mark.parametrize("path", COMMANDS)
def test_the_first_example_works(cli, path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(KARATE, "edges.csv")
    (tmp_path / "items.txt").write_text("1\n2\n1\n")
    words = shlex.split(examples_of(path)[0])[1:]
    if not path.startswith(ONLY_PARSED):
        result = cli(*words)
        assert result.exit_code == 0, result.output
        return
    depth = 2 if words[0] in ("course", "compare") else 1
    context = COMMANDS[" ".join(words[:depth])].make_context(path, words[depth:])
    assert context.args == []


@pytest.mark.parametrize(
    ("words", "offer"), [("tripeel trian", "triangles"), ("tripeel cores --ba", "--backend")]
)
def test_the_shell_completes_commands_and_flags(words, offer):
    asked = {"COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    assert run_tripeel(_TRIPEEL_COMPLETE="bash_complete", **asked).stdout == f"plain,{offer}\n"
