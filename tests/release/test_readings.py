"""What the release read rightly is still read rightly, and as quietly."""

import json
from pathlib import Path

from tests.release.tables import SEEDS, grade

RELEASED = json.loads((Path(__file__).parent / "samples" / "readings-062c283.json").read_text())


def test_no_table_is_read_worse(dask_engine, tmp_path):
    ranks = {"-": 0, "w": 1, "q": 2}
    right = [seed for seed in SEEDS if RELEASED[seed] != "-"]
    grades = {seed: grade(dask_engine, tmp_path, seed) for seed in right}
    assert [seed for seed in right if ranks[grades[seed]] < ranks[RELEASED[seed]]] == []
