"""Finding a command's file by its name."""

from importlib import import_module

import click


def command_named(name: str) -> click.Command:
    function = name.replace("-", "_")
    return getattr(import_module(f"tripeel._cli.commands.{function}"), function)
