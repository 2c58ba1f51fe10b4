"""The lists agree with the files that they stand for, and every folder is a package."""

import re
from pathlib import Path

import pytest

import tripeel

CHECKOUT = Path(__file__).parents[1]
SOURCE = [CHECKOUT / name for name in ("core", "dask_impl", "spark_impl", "tripeel")]
FOLDERS = sorted({path.parent.resolve() for top in SOURCE for path in top.rglob("*.py")})


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: str(folder.relative_to(CHECKOUT)))
def test_a_folder_is_a_package(folder):
    assert (folder / "__init__.py").is_file()


def test_editors_are_told_of_every_public_name():
    declared = re.findall(r" import (\w+) as \1", Path(tripeel.__file__).read_text())
    assert sorted(declared) == sorted(tripeel._MODULE_OF)
    assert all(getattr(tripeel, name).__name__ == name for name in declared)
