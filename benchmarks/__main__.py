"""`python -m benchmarks [--quick] [SUITE...]`: print each table, and save it in results/."""

import json
from dataclasses import asdict
from importlib import import_module
from pkgutil import iter_modules

import click

from benchmarks import suites
from benchmarks.harness import RESULTS, Bench

SUITES = [module.name for module in iter_modules(suites.__path__)]


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(SUITES))
@click.option("--quick", is_flag=True, help="Tiny inputs: checks the answers, not the times.")
def main(names: tuple[str, ...], quick: bool) -> None:
    """Run the named suites, or all but `billion`."""
    folder = RESULTS / "quick" if quick else RESULTS
    folder.mkdir(parents=True, exist_ok=True)
    for name in names or [each for each in SUITES if each != "billion"]:
        tables = []
        for table in import_module(f"benchmarks.suites.{name}").run(Bench(quick, folder)):
            click.echo(table.markdown())
            tables.append(table)
        (folder / f"{name}.md").write_text("\n".join(table.markdown() for table in tables))
        (folder / f"{name}.json").write_text(json.dumps(list(map(asdict, tables)), indent=1))


if __name__ == "__main__":
    main()
