"""The files in which PySpark keeps broadcasts."""

import operator
import os
from contextlib import closing

from tripeel._job.engines import start_engine
from tripeel.core.runtime.engine import holding


def test_broadcasts_last_as_long_as_blocks_need_them(spark):
    def files():
        return len(set(os.listdir(spark.sparkContext._temp_dir)) - before)

    before = set(os.listdir(spark.sparkContext._temp_dir))
    with closing(start_engine({"backend": "spark"})) as engine:
        with holding(engine.share(10)) as shared:
            derived = engine.load([1]).map(operator.add, shared).map(operator.neg)
        with holding(engine.share([5])) as shared:
            outliving = engine.load([[4]]).map(operator.add, shared).as_rdd()
        for value in range(10):
            engine.share(value).release()
        assert files() == 3
        assert derived.collect() == [-11]
    assert files() == 1
    assert outliving.collect() == [4, 5]
