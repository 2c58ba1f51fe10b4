"""Weights and conditions, from every source that has columns, against a plain Python filter."""

import json
import operator
import warnings
from collections import Counter
from datetime import datetime, time, timedelta
from decimal import Decimal

import dask.bag as db
import dask.dataframe as dd
import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from deltalake import write_deltalake
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import io as scipy_io
from scipy import sparse

import tripeel
from tests.formats import into_bytes, workbook
from tests.reading import parse, rows_of, saved
from tripeel import InputError, TripeelWarning, UsageError
from tripeel.core.read.locating.inputs import Input

START = datetime(2024, 1, 1)
NAMES = ["src", "dst", "amount", "kind", "time"]
ROWS = [
    (
        at % 11,
        at * 7 % 13 + 20,
        at % 9 * 1.25,
        ("card", "cash", "wire")[at % 3],
        START + timedelta(at),
    )
    for at in range(60)
]
FRAME = pd.DataFrame(ROWS, columns=NAMES)
OPERATORS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def weighted_rows(parsed):
    weights = np.concatenate([block.weights for block in parsed.blocks.collect()])
    return sorted(
        (*row, weight) for row, weight in zip(rows_of(parsed), weights.tolist(), strict=True)
    )


def written(write):
    def make(folder):
        write(folder / "g")
        return folder / "g"

    return make


def hive_text(folder):
    for kind, part in FRAME.groupby("kind"):
        (folder / f"kind={kind}").mkdir(parents=True)
        part.drop(columns="kind").to_csv(folder / f"kind={kind}" / "part", index=False)


SOURCES = {
    "csv": written(lambda path: FRAME.to_csv(path, index=False)),
    "decimal commas": written(lambda path: FRAME.to_csv(path, sep=";", decimal=",")),
    "hive text": written(hive_text),
    "parquet": written(lambda path: FRAME.to_parquet(path, row_group_size=7)),
    "text times": written(
        lambda path: FRAME.astype({"time": str}).to_parquet(path, row_group_size=7)
    ),
    "hive": written(lambda path: FRAME.to_parquet(path, partition_cols=["kind"])),
    "delta": written(lambda path: write_deltalake(path, FRAME, partition_by=["kind"])),
    "feather": written(FRAME.to_feather),
    "jsonl": written(
        lambda path: FRAME.to_json(path, orient="records", lines=True, date_format="iso")
    ),
    "json": written(lambda path: FRAME.to_json(path, orient="records", date_format="iso")),
    "workbook": lambda folder: saved(folder, workbook({"g": [NAMES, *ROWS]})),
    "pandas": lambda _: FRAME.astype({"kind": "category"}),
    "polars": lambda _: pl.from_pandas(FRAME).lazy(),
    "records": lambda _: FRAME.to_dict("records"),
    "dask": lambda _: dd.from_pandas(FRAME, 3),
    "bag": lambda _: db.from_sequence(FRAME.to_dict("records"), npartitions=3),
    "networkx": lambda _: nx.from_pandas_edgelist(FRAME, "src", "dst", True, nx.DiGraph),
    "edge data": lambda _: [
        (a, b, dict(zip(NAMES[2:], rest, strict=True))) for a, b, *rest in ROWS
    ],
}
conditions = st.lists(
    st.tuples(
        st.sampled_from([2, 3, 4]), st.sampled_from([*OPERATORS, "in"]), st.sampled_from(ROWS)
    ),
    max_size=3,
)


def check_conditions(engine, source, drawn):
    texts, kept = [], ROWS
    for at, name, row in drawn:
        values = [row[at], ROWS[1][at]] if name == "in" else [row[at]]
        texts.append(f"{NAMES[at]} {name} {','.join(map(str, values))}")
        compare = OPERATORS.get(name, operator.eq)
        kept = [each for each in kept if any(compare(each[at], value) for value in values)]
    parsed = parse(engine, source, where=texts, weight="amount", partitions=3)
    assert weighted_rows(parsed) == sorted(row[:3] for row in kept)
    assert parsed.filtered_rows == len(ROWS) - len(kept)


@pytest.mark.filterwarnings("ignore:none of the")
@pytest.mark.parametrize("name", SOURCES)
def test_every_source_is_filtered_and_weighted(dask_engine, tmp_path, name):
    source = SOURCES[name](tmp_path)

    @settings(max_examples=12)
    @given(conditions)
    def check(drawn):
        check_conditions(dask_engine, source, drawn)

    check()


def test_a_spark_frame_is_filtered_and_weighted(spark):
    frame = spark.createDataFrame(FRAME)
    where = ["time >= 2024-01-20", "kind in cash,wire", "amount != 2.5"]
    expected = tripeel.cores(FRAME, weight="amount", where=where)
    found = tripeel.cores(frame, weight="amount", where=where)
    assert 0 < expected.filtered_rows == found.filtered_rows < len(ROWS)
    assert (found.total_weight, found.max_core) == (expected.total_weight, expected.max_core)


GRAPH = nx.DiGraph([(0, 1, {"weight": 2.5}), (1, 2, {"weight": 4.0}), (2, 0, {"weight": 0.5})])
CELLS = nx.to_numpy_array(GRAPH)


def by(write):
    return into_bytes(lambda file: write(GRAPH, file))


@pytest.mark.parametrize(
    ("source", "first"),
    [
        (by(nx.write_gml), 0),
        (by(nx.write_graphml), 0),
        (by(nx.write_gexf), 0),
        (by(nx.write_pajek), 0),
        (by(nx.write_weighted_edgelist), 0),
        (json.dumps(nx.node_link_data(GRAPH, edges="links")), 0),
        ("p sp 3 3\na 1 2 2.5\na 2 3 4\na 3 1 0.5\n", 1),
        (into_bytes(lambda file: scipy_io.mmwrite(file, sparse.coo_array(CELLS))), 1),
        (into_bytes(lambda file: sparse.save_npz(file, sparse.csr_array(CELLS))), 0),
        (into_bytes(lambda file: np.save(file, np.pad(CELLS, (0, 1)))), 0),
        ("0 2.5 0 0\n0 0 4 0\n0.5 0 0 0\n0 0 0 0\n", 0),
        (np.pad(CELLS, (0, 1)), 0),
        (sparse.csr_array(CELLS), 0),
        (ig.Graph.from_networkx(GRAPH), 0),
        (nx.to_dict_of_dicts(GRAPH), 0),
        (Counter(nx.get_edge_attributes(GRAPH, "weight")), 0),
        (sparse.find(sparse.csr_array(CELLS)), 0),
    ],
    ids=lambda value: type(value).__name__,
)
def test_the_third_column_of_a_graph_or_a_matrix_is_its_weight(
    dask_engine, tmp_path, source, first
):
    source = saved(tmp_path, source) if isinstance(source, str | bytes) else source
    parsed = parse(dask_engine, source, weight=3, where="3 > 1")
    assert weighted_rows(parsed) == [(first, first + 1, 2.5), (first + 1, first + 2, 4.0)]
    assert parsed.filtered_rows == 1


def test_metis_has_each_weighted_edge_once(tmp_path):
    path = saved(tmp_path, "3 3 1\n2 7 3 8\n1 7 3 9\n1 8 2 9\n")
    assert tripeel.cores(path, weight="weight").total_weight == 24


def test_the_kind_of_link_in_sif_and_n_triples(dask_engine, tmp_path):
    sif = saved(tmp_path, "a pp b c\nb pd c\n", "g.sif")
    assert rows_of(parse(dask_engine, sif, where="interaction = pp")) == [("a", "b"), ("a", "c")]
    triples = saved(tmp_path, "<a> <knows> <b> .\n<b> <owns> <c> .\n")
    assert rows_of(parse(dask_engine, triples, where="predicate = owns")) == [("b", "c")]


@pytest.mark.parametrize(
    ("cell", "weight"),
    [
        ("1,5", 1.5),
        ('"1e3"', 1000),
        ("+2.5E-1", 0.25),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1,234.50", 1234.5),
        ("1.234,50", 1234.5),
        ("1,234,567", 1234567),
        ("1 234,5", 1234.5),
        ("-$3.10", -3.1),
        (".5", 0.5),
    ],
)
def test_numbers_as_people_save_them(dask_engine, tmp_path, cell, weight):
    path = saved(tmp_path, f"src;dst;w\n1;2;{cell}\n2;3;7\n")
    assert weighted_rows(parse(dask_engine, path, weight="w")) == [(1, 2, weight), (2, 3, 7)]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1,234", "decimal one or stand between thousands"),
        ("", "missing"),
        ("NA", "missing"),
        ("inf", "infinite"),
        ("1e999", "infinite"),
        ("heavy", "not a number"),
        ("1;5", "more than 3 fields"),
    ],
)
def test_a_bad_weight_is_a_bad_row(dask_engine, tmp_path, cell, cause):
    path = saved(tmp_path, f"src;dst;w\n1;2;3\n2;3;{cell}\n3;1;4\n4;1;4\n")
    with pytest.raises(InputError, match=f"line 3: .*{cause}"):
        parse(dask_engine, path, weight="w")
    with pytest.warns(TripeelWarning, match="skipped a bad row"):
        assert len(weighted_rows(parse(dask_engine, path, weight="w", on_bad_rows="skip"))) == 3


def test_a_point_beside_decimal_commas_is_not_guessed_at(dask_engine, tmp_path):
    with pytest.raises(InputError, match=r"1\.234 may stand between thousands"):
        parse(dask_engine, saved(tmp_path, "src;dst;w\n1;2;3,5\n2;3;1.234\n"), weight="w")


def test_conditions_come_before_all_else(dask_engine, tmp_path):
    path = saved(tmp_path, "src,dst,w,ok\n1,2,5,yes\n,3,x,no\n2,3,6,\n3,1,7,yes\n")
    for where in ("ok = yes", "ok != no"):  # A null matches nothing.
        parsed = parse(dask_engine, path, weight="w", where=where)
        assert (weighted_rows(parsed), parsed.filtered_rows) == ([(1, 2, 5), (3, 1, 7)], 2)


@pytest.mark.parametrize(
    ("cells", "where", "kept"),
    [
        ([2**60, 2**60 + 1], f"x = {2**60 + 1}", [1]),
        ([2**60, 2**60 + 1], f"x < {2**60 + 1}", [0]),
        ([9, 10], "x > 9.5", [1]),
        (["9", "10"], "x > 9", [1]),
        (["9:30", "10:15"], "x >= 10:00", [1]),
        (["12:10 AM", "1:00 PM"], "x > 11:00", [1]),
        ([time(9, 30), time(22)], "x >= 10:00", [1]),
        ([time(9, 30), time(22)], "x = 09:30:00", [0]),
        (["2024/9/30", "2024/10/1 8:00"], "x >= 2024/10/01", [1]),
        (["2024/9/30", "2024/10/1"], "x < 2024-10-01", [0]),
        (["007", "7"], "x = 007", [0]),
        (["007", "7"], "x = 7", [1]),
        ([Decimal("0.10"), Decimal("0.30")], "x >= 0.3", [1]),
        ([True, False], "x = true", [0]),
        (["a b", "x' OR '1'='1"], "x = x' OR '1'='1", [1]),
        (["a,b", "c"], "x in ('a,b', d)", [0]),
        ([None, 1.5], "x != 2", [1]),
        (["2024-03-01T01:00:00+02:00", "2024-03-01 01:00"], "x >= 2024-03-01T00:00Z", [1]),
        (["2024-02-29T23:00:00-05:00", "2024-03-01T00:30:00+01:00"], "x >= 2024-03-01", [1]),
        (np.array(["2024-03-01", "NaT"], "datetime64[ns]"), "x < 9999-12-31", [0]),
        ([7, 10], "x >= 08", [1]),
        (["7", "10"], "x >= 08", [1]),
    ],
)
def test_a_value_is_compared_by_the_kind_of_its_column(dask_engine, tmp_path, cells, where, kept):
    table = pa.table({"src": [0, 1], "dst": [5, 5], "x": cells})
    pq.write_table(table, tmp_path / "g", row_group_size=1)
    text = saved(tmp_path, table.to_pandas().to_csv(index=False))
    for source in (table, tmp_path / "g", text):
        assert rows_of(parse(dask_engine, source, where=where)) == [(at, 5) for at in kept]


@pytest.mark.parametrize(
    "where", ["k != x and k != y", "k='x' OR k='y'", "w>1 & w<5", "w => 2", "k in ()", "k in ,"]
)
def test_a_malformed_condition_is_not_taken_for_a_value(where):
    with pytest.raises(UsageError, match="where"):
        tripeel.triangles(FRAME, where=where)


def test_ordered_categories_are_not_ordered_as_text(dask_engine, tmp_path):
    risk = pd.Categorical(["low", "high"], ["low", "medium", "high"], ordered=True)
    frame = pd.DataFrame({"src": [0, 1], "dst": [5, 5], "risk": risk})
    frame.to_parquet(tmp_path / "g")
    for source in (frame, tmp_path / "g"):
        with pytest.raises(InputError, match="ordered categories"):
            parse(dask_engine, source, where="risk >= medium")
        assert rows_of(parse(dask_engine, source, where="risk in medium,high")) == [(1, 5)]


def test_a_point_beside_decimal_commas_is_found_past_the_sample(dask_engine):
    table = pa.table({"src": [0, 1], "dst": [5, 5], "w": ["3,5", "1.234"]})
    with pytest.raises(InputError, match=r"row 2: .* between thousands"):
        parse(dask_engine, table, weight="w")


@pytest.mark.parametrize("other", ["1.250.000", "0,125", "1.250,125"])
def test_a_point_is_not_guessed_at_where_others_stand_between_thousands(
    dask_engine, tmp_path, other
):
    with pytest.raises(InputError, match="between thousands"):
        parse(dask_engine, saved(tmp_path, f"src;dst;w\n1;2;{other}\n2;3;2.500\n"), weight="w")


def test_three_lists_of_three_may_be_the_columns(dask_engine):
    lists = [1, 2, 3], [2, 3, 1], [1, 2, 4]
    with pytest.warns(TripeelWarning, match="two-rows"):
        parse(dask_engine, lists, weight=3)
    parsed = parse(dask_engine, lists, weight=3, format="two-rows")
    assert weighted_rows(parsed) == [(1, 2, 1), (2, 3, 2), (3, 1, 4)]


def test_a_number_that_the_file_pads_with_zeros_gets_a_warning(dask_engine, tmp_path):
    path = saved(tmp_path, "src,dst,month\n1,2,09\n2,3,10\n3,4,11\n")
    with pytest.warns(TripeelWarning, match="write 09"):
        parse(dask_engine, path, where="month in 9,10")
    assert rows_of(parse(dask_engine, path, where="month in 09,10")) == [(1, 2), (2, 3)]


def test_a_time_of_day_is_not_ordered_against_dates(dask_engine, tmp_path):
    path = saved(tmp_path, "src,dst,at\n1,2,2024-03-01 09:00\n2,3,2024-03-01 23:00\n")
    with pytest.raises(InputError, match="needs a time of day"):
        parse(dask_engine, path, where="at >= 22:00")


@pytest.mark.parametrize(
    ("cells", "where"),
    [(["9:30", "10:15"], "x < 10:00"), (["2024/9/30", "2024/10/1"], "x < 2024-09-30T01:00")],
)
def test_unpadded_times_lose_no_row_group(dask_engine, tmp_path, cells, where):
    pq.write_table(pa.table({"src": [1, 2], "dst": [3, 4], "x": cells}), tmp_path / "g")
    assert rows_of(parse(dask_engine, tmp_path / "g", where=where)) == [(1, 3)]


@pytest.mark.parametrize("as_text", [True, False])
def test_a_value_that_names_a_column_gets_a_warning(dask_engine, tmp_path, as_text):
    table = pd.DataFrame({"src": [0, 1], "dst": [5, 6], "payer": ["A", "payee"], "payee": "A"})
    table.to_csv(tmp_path / "g.csv", index=False)
    source = tmp_path / "g.csv" if as_text else table
    with pytest.warns(TripeelWarning, match="with the text 'payer', and not with the column"):
        parse(dask_engine, source, where="payee != payer")
    with warnings.catch_warnings(action="error"):
        assert rows_of(parse(dask_engine, source, where="payer = payee")) == [(1, 6)]


def test_a_time_of_day_needs_no_leading_zero(dask_engine, tmp_path):
    (tmp_path / "g.csv").write_text("src,dst,time\n0,5,09:30\n1,6,10:15\n")
    assert rows_of(parse(dask_engine, tmp_path / "g.csv", where="time < 9:45")) == [(0, 5)]


def test_a_list_of_numbers_and_words_loses_no_row_group(dask_engine, tmp_path):
    pq.write_table(pa.table({"src": [0, 1], "dst": [5, 5], "x": ["1", "b"]}), tmp_path / "g")
    assert rows_of(parse(dask_engine, tmp_path / "g", where="x in 1,z")) == [(0, 5)]


@pytest.mark.parametrize(
    "value", ["3/9/2024", "1,000", "$5", "9 Mar 2024", "09-MAR-24", "March 9, 2024", "10%", "5 €"]
)
def test_dates_and_amounts_are_not_ordered_as_text(dask_engine, value):
    with pytest.raises(InputError, match="give a value such as"):
        parse(dask_engine, pa.table({"src": [0], "dst": [5], "x": [value]}), where=f"x > {value}")


def hours_around_march(zone):
    times = pa.array(1709251200 + 3600 * np.arange(-3, 3), pa.timestamp("s", zone))
    return pa.table({"src": range(6), "dst": range(1, 7), "t": times})


@pytest.mark.parametrize(("zone", "kept"), [("Z", 3), ("GMT+1", 4), ("UTC+01:30", 4), ("-02", 1)])
def test_a_column_s_zone_may_be_spelled_as_in_java(dask_engine, zone, kept):
    parsed = parse(dask_engine, hours_around_march(zone), where="t >= 2024-03-01")
    assert len(rows_of(parsed)) == kept


def test_an_unknown_zone_needs_a_value_with_its_own(dask_engine):
    table = hours_around_march("PST")
    with pytest.raises(InputError, match="time zone, PST"):
        parse(dask_engine, table, where="t >= 2024-03-01")
    assert len(rows_of(parse(dask_engine, table, where="t >= 2024-03-01T00:00Z"))) == 3


@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet])
@pytest.mark.parametrize(
    ("where", "kept"),
    [("k = 01", [0]), ("k in 1,12", [0, 1]), ("k in 12,other", [1, 3]), ("k = 1.5", [2])],
)
def test_a_folder_s_key_is_a_number_or_text_as_asked(dask_engine, tmp_path, write, where, kept):
    for at, key in enumerate(["01", "12", "1.50", "other"]):
        (tmp_path / f"k={key}").mkdir()
        write(pd.DataFrame({"src": [at], "dst": [5]}), tmp_path / f"k={key}" / "g", index=False)
    assert sorted(rows_of(parse(dask_engine, tmp_path, where=where))) == [(at, 5) for at in kept]


@pytest.mark.parametrize("name", ["csv", "parquet", "pandas", "dask", "networkx"])
@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("sum > 1", "no column 'sum'; it has .*'amount'"),
        ("amount > lots", "holds numbers"),
        ("time > 3/4/2024", "holds dates"),
    ],
)
def test_a_condition_that_does_not_fit(dask_engine, tmp_path, name, where, message):
    with pytest.raises(InputError, match=message):
        parse(dask_engine, SOURCES[name](tmp_path), where=where)


@pytest.mark.parametrize(
    "options",
    [{"where": "amount"}, {"where": "= 5"}, {"where": [5]}, {"combine": "max"}, {"weight": 1.5}],
)
def test_wrong_arguments(options):
    with pytest.raises(UsageError):
        tripeel.triangles(FRAME, **options)


def test_a_source_without_that_column(dask_engine, tmp_path):
    for source in (saved(tmp_path, "1: 2, 3\n2: 3\n"), nx.path_graph(3), {1: [2]}):
        with pytest.raises(InputError, match="no column 'weight'"):
            parse(dask_engine, source, weight="weight")


def test_the_summary_names_what_was_left_out(tmp_path, cli):
    path = SOURCES["csv"](tmp_path)
    shown = cli("triangles", path, "--where", "kind = cash", "--where", "3 > 0")
    assert "(src, dst); not used: time" in shown.stdout
    assert "40 filtered rows" in shown.stdout
    assert shown.stderr == ""
    assert "none of the 60 rows" in cli("triangles", path, "--where", "kind = gold").stderr


def test_a_negative_weight_names_its_line_and_a_way_out(tmp_path):
    path = saved(tmp_path, "src,dst,w\n1,2,5\n2,3,-1\n")
    with pytest.raises(InputError, match=r"line 3: .*where='w >= 0'"):
        tripeel.cores(path, weight="w")
    assert tripeel.cores(path, weight="w", where="w >= 0").total_weight == 5


def test_one_month_of_a_sorted_file_reads_little_more(dask_engine, tmp_path, monkeypatch):
    ids = np.random.default_rng(0).integers(0, 10**9, (2, 1_200_000))
    times = pd.date_range("2024-01-01", "2024-12-31", periods=1_200_000).floor("s")
    frame = pd.DataFrame({"src": ids[0], "dst": ids[1], "time": times})
    frame.to_parquet(path := tmp_path / "g", row_group_size=25_000)
    sizes, plain_open = [], Input.open

    def counting_open(self):
        file = plain_open(self)
        read = file.read
        file.read = lambda *size: sizes.append(len(data := read(*size))) or data
        return file

    monkeypatch.setattr(Input, "open", counting_open)
    parsed = parse(dask_engine, path, where=["time >= 2024-06-01", "time < 2024-07-01"])
    june = int((times.month == 6).sum())
    assert (parsed.extent.rows, parsed.filtered_rows) == (june, len(frame) - june)
    assert 0 < sum(sizes) < 1.5 * path.stat().st_size * june / len(frame)  # With its footer.
