"""One graph, saved in all the ways that people save it, reads the same with no flags."""

import bz2
import gzip
import lzma

import pyarrow as pa
import pytest

from tests.reading import parse, read_quietly, rows_of, saved
from tripeel import InputError, TripeelWarning

INTEGERS = [(1, 2), (2, 30), (30, 1), (30, 400), (400, 0)]
NAMES = {0: "eve", 1: "ann", 2: "bob", 30: "José", 400: "dee"}
LABELS = [(NAMES[a], NAMES[b]) for a, b in INTEGERS]
TRIANGLE = [(1, 2), (2, 3), (3, 1)]
NAMED = [("ann", "bob"), ("bob", "cy"), ("cy", "ann")]


def text(table, delimiter=",", end="\n", field="{}"):
    return "".join(delimiter.join(map(field.format, row)) + end for row in table)


FORMS = {
    "comma": text,
    "tab": lambda table: text(table, "\t"),
    "semicolon": lambda table: text(table, ";"),
    "pipe": lambda table: text(table, "|"),
    "space": lambda table: text(table, " "),
    "aligned": lambda table: text(table, " ", field="{:>9}"),
    "spaces and tabs": lambda table: text(table, " \t "),
    "padded": lambda table: text(table, field="  {} "),
    "no-break spaces": lambda table: text(table, field="{}\xa0"),
    "quoted": lambda table: text(table, field='"{}"'),
    "quoted and padded": lambda table: text(table, ";", field=' "{}" '),
    "quoted with spaces": lambda table: text(table, " ", field='"{}"'),
    "trailing delimiter": lambda table: text(table, end=",\n"),
    "CRLF": lambda table: text(table, end="\r\n"),
    "CR": lambda table: text(table, end="\r"),
    "CRCRLF": lambda table: text(table, end="\r\r\n"),
    "no final newline": lambda table: text(table)[:-1],
    "DOS end mark": lambda table: text(table) + "\x1a",
    "blank rows": lambda table: "\n" + text(table, end='\n\n  \n,\n"",""\n'),
    "comments": lambda table: "# a, b\n%%\n" + text(table, end='\n% "c, d\n#\n#note\n'),
    "sep line": lambda table: "sep=:\r\n" + text(table, ":"),
    "title": lambda table: "Our club\n" + text(table),
    "padded title": lambda table: '"Our club, 2024",\n,\n' + text(table),
    "BOM": lambda table: text(table).encode("utf-8-sig"),
    "UTF-16": lambda table: text(table, "\t", "\r\n").encode("utf-16"),
    "UTF-16 without BOM": lambda table: text(table).encode("utf-16-be"),
    "UTF-32": lambda table: text(table).encode("utf-32"),
    "gzip": lambda table: gzip.compress(text(table).encode(), mtime=0),
    "gzip members": lambda table: b"".join(
        gzip.compress(text([row]).encode(), mtime=0) for row in table
    ),
    "gzip of UTF-16": lambda table: gzip.compress(text(table).encode("utf-16"), mtime=0),
    "bz2": lambda table: bz2.compress(text(table).encode()),
    "xz": lambda table: lzma.compress(text(table).encode()),
    "zstd": lambda table: pa.compress(text(table).encode(), "zstd", asbytes=True),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_every_sample(dask_engine, tmp_path, form):
    for rows in (INTEGERS, LABELS):
        weighted = [(*row, 0.5) for row in rows]
        for table in (rows, weighted, [("Source", "TARGET"), *rows], [("x", "y", "w"), *weighted]):
            assert read_quietly(dask_engine, saved(tmp_path, FORMS[form](table))) == rows, table


@pytest.mark.parametrize(
    "content",
    [
        "1.0,2.0\n2.0,3.00\n3,1\n",
        "1,0;2,0\n2,0;3,0\n3,0;1,0\n",
        "1.000e+00 2.000000000000000000e+00\n2e+00 3.0E0\n3 1\n",
        "1,2,5\n2,3,0\n3,1,7\n",
        "1 2 0,5\n2 3 0,5\n3 1 0,5\n",
        "1 2 {'weight': 1, 'kind': 'a'}\n2 3 {}\n3 1 {}\n",
        "1\t2\n2 3\n3 1\n",
        "\t1\t\t2\n\t2\t\t3\n\t3\t\t1\n",
        "1,2 # first\n2,3\n3,1\n",
        "a,b\n1,2\n2,3\n3,1\n",
        "weight,dst,src\n9,2,1\n9,3,2\n9,1,3\n",
        "when|Person1Id|Person2Id\n2020-01-01|1|2\n2020-01-01|2|3\n2020-01-01|3|1\n",
        ",a,b\n0,1,2\n1,2,3\n2,3,1\n",
        ",0,1\n0,1,2\n1,2,3\n2,3,1\n",
        ",Unnamed: 0,a,b\n0,0,1,2\n1,1,2,3\n2,2,3,1\n",
        "0,1,weight\n1,2,5\n2,3,5\n3,1,5\n",
        '"","a","b"\n"1",1,2\n"2",2,3\n"3",3,1\n',
        '"a" "b"\n"1" 1 2\n"2" 2 3\n"3" 3 1\n',
        "Exported on May 3, 2024\nBy the club\n\nfrom,to\n1,2\n2,3\n3,1\n",
        "Karate club\nu v\n1 2\n2 3\n3 1\n",
        "The edges of our club\n1 2\n2 3\n3 1\n",
        "# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1\n",
        "#Nodes 3\n#FromNodeId ToNodeId\n1 2\n2 3\n3 1\n",
        "# time src dst\n7 1 2\n7 2 3\n7 3 1\n",
        "% sym positive\n% 3 3 3\n1 2 1 99\n2 3 1 99\n3 1 1 99\n",
        "%%MatrixMarket matrix coordinate real general\n%\n3 3 3\n1 2 .5\n2 3 .5\n3 1 .5\n",
        '#he said "no\n1 2\n2 3\n#and then so"\n3 1\n#x y "z\n',
        "%%MatrixMarket matrix coordinate pattern general\n% 3 3 3\n1 2\n2 3\n3 1\n",
        "3 3 3\n1 2\n2 3\n3 1\n",
        "3 3 3\n1 2 1\n2 3 1\n3 1 1\n",
        "# a long preamble\n" * 5000 + "1,2\n2,3\n3,1\n",
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_triangles_of_integers(dask_engine, tmp_path, content):
    assert read_quietly(dask_engine, saved(tmp_path, content)) == TRIANGLE


@pytest.mark.parametrize(
    "content",
    [
        "person,friend\nann,bob\nbob,cy\ncy,ann\n",
        "Species A,Species B\nann,bob\nbob,cy\ncy,ann\n",
        "ann,bob,NA\nbob,cy,3\ncy,ann,4\n",
        "ann\tbob\t2\nbob\tcy\t4\ncy\tann\t\n",
        "ann;bob;0,5\nbob;cy;0,5\ncy;ann;0,5\n",
        "ann,bob,x;y\nbob,cy,x;y\ncy,ann,x;y\n",
        "ann bob {'w': 1, 'k': 2}\nbob cy {'w': 1, 'k': 2}\ncy ann {'w': 1, 'k': 2}\n",
        "ann bob 0,5\nbob cy 0,5\ncy ann 0,5\n",
        "#source,target\nann,bob\nbob,cy\ncy,ann\n",
        "#made by hand, in May\nann,bob\nbob,cy\ncy,ann\n",
        ",x,y\n0,ann,bob\n1,bob,cy\n2,cy,ann\n",
        "Friends of ann\nsource target\nann bob\nbob cy\ncy ann\n",
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_triangles_of_labels(dask_engine, tmp_path, content):
    assert read_quietly(dask_engine, saved(tmp_path, content)) == NAMED


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("a#1 b\nb c\nc a#1\n", [("a#1", "b"), ("b", "c"), ("c", "a#1")]),
        ("%C3%81,b\nb,%C3%81\n% note, this\n", [("%C3%81", "b"), ("b", "%C3%81")]),
        ('"# a",b\nb,"# a"\n', [("# a", "b"), ("b", "# a")]),
        ("Jon Snow,Arya S\nArya S,Jon Snow\n", [("Jon Snow", "Arya S"), ("Arya S", "Jon Snow")]),
        ("Li, A\tWu, B\nWu, B\tLi, A\n", [("Li, A", "Wu, B"), ("Wu, B", "Li, A")]),
        ("Li, A;Wu, B\nWu, B;Li, A\n", [("Li, A", "Wu, B"), ("Wu, B", "Li, A")]),
        ('src,dst\n"a,""b"""," c "\n', [('a,"b"', " c ")]),
        ('src,dst\n"a,\\"b\\"",c\n', [('a,"b"', "c")]),
        ('src\tdst\n"Al" Y\t5" disk\n', [('"Al" Y', '5" disk')]),
        ("user1,user2\nuser3,user4\n", [("user1", "user2"), ("user3", "user4")]),
        ("\xe9,b\nb,e\u0301\n", [("\xe9", "b"), ("b", "\xe9")]),
        ("a,b\nc,d\n", [("a", "b"), ("c", "d")]),
        ("NA,null\nnull,ZA\nZA,NA\n", [("NA", "null"), ("null", "ZA"), ("ZA", "NA")]),
        ("go,from\nfrom,to\nto,go\n", [("go", "from"), ("from", "to"), ("to", "go")]),
        ("007,7\n7,008\n", [("007", "7"), ("7", "008")]),
        ("1,1,5\n1,2\n2,3\n", [(1, 1), (1, 2), (2, 3)]),
        ("1e+05,1.2345678E7\n", [(100_000, 12_345_678)]),
        (f"{-(2**63)},{2**63 - 1}\n-5,{2**53 + 1}.0\n", [(-(2**63), 2**63 - 1), (-5, 2**53 + 1)]),
    ],
    ids=lambda value: ascii(value[:24]) if isinstance(value, str) else "",
)
def test_ids_that_resemble_something_else(dask_engine, tmp_path, content, rows):
    assert read_quietly(dask_engine, saved(tmp_path, content)) == rows


@pytest.mark.parametrize(
    ("content", "rows", "warning"),
    [
        ("1,2\n2,7\n7,007\n", [("1", "2"), ("2", "7"), ("7", "007")], "line 3: .* read as text"),
        (f"1,2\n2,{2**64}\n", [("1", "2"), ("2", str(2**64))], "line 2: .* read as text"),
        ("1,2\n2,1.000\n", [("1", "2"), ("2", "1.000")], "line 2: .* read as text"),
        ("1,2\n2,3\n#3,4\n3,1\n", TRIANGLE, "line 3: this is read as a comment"),
        ("#a,#b\n#b,#a\n", [("#a", "#b"), ("#b", "#a")], "line 1: .* as an edge.* 1 more"),
        ("src,dst\n1,2\n\ufeffsrc,dst\n2,3\n3,1\n", TRIANGLE, "line 3: a repeat of the header"),
        ('src,dst,note\n1,2,"a\n8,9\nb"\n2,3,c\n3,1,d\n', TRIANGLE, "line 2: a quoted field"),
        ('src,dst\n"a\r\nb",c\n', [("a\r\nb", "c")], "line 2: a quoted field"),
        ("a b\nb a\nNew York a\n", [("a", "b"), ("b", "a"), ("New", "York")], "line 3: more than"),
        (text(LABELS).encode("cp1252"), LABELS, "line 2: .*Windows-1252.*--encoding"),
        ("ann,bob\ncy,dee\n", [("ann", "bob"), ("cy", "dee")], "line 1: .*--header"),
        ("Our club\nfrom to\n" + text(NAMED, " "), NAMED, "line 1: .* as a title"),
        ("% bip unweighted\n1 2\n2 3\n3 1\n", TRIANGLE, "bipartite"),
        ("%%MatrixMarket\n3 3 9\n1 2\n2 3\n3 1\n", TRIANGLE, "declares 9 entries but has 3"),
        ("a,b,src_ip,dst_ip\n1,2,8,9\n", [(1, 2)], "pass --columns src_ip,dst_ip"),
        ("weight,a,b\n9,1,2\n", [(9, 1)], "'weight' is named .* pass --columns a,b"),
        ("id,a,b\n1,1,2\n2,2,3\n3,3,1\n", TRIANGLE, "'id' counts the rows.* --columns a,b"),
        ("#9,1\n1,2\n2,3\n3,1\n", TRIANGLE, "line 1: this is read as a comment"),
        ("1,2\nx,y\n", [("1", "2"), ("x", "y")], "line 2: .* read as text"),
        ("", [], "no edges"),
        ("source,target\n", [], "no edges"),
        ("node_1,node_2", [], "no edges"),
        ("# nothing\n\n", [], "no edges"),
        (gzip.compress(b"", mtime=0), [], "no edges"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_doubtful_files_get_a_warning(dask_engine, tmp_path, content, rows, warning):
    with pytest.warns(TripeelWarning, match=warning) as caught:
        assert rows_of(parse(dask_engine, saved(tmp_path, content))) == rows
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("content", "message", "flag", "rows"),
    [
        ("left hand,mate\n" + text(NAMED), "--header or --no-header", {"header": True}, NAMED),
        ("zed,yu\n" + text(NAMED), "line 1", {"header": False}, [("zed", "yu"), *NAMED]),
        ("a,b;c\nd,e;f\n", "--delimiter", {"delimiter": ";"}, [("a,b", "c"), ("d,e", "f")]),
        ("1:2\n2:3\n3:1\n", "line 1: .*--delimiter", {"delimiter": ":"}, TRIANGLE),
    ],
)
def test_an_ambiguous_file_names_its_flag(dask_engine, tmp_path, content, message, flag, rows):
    path = saved(tmp_path, content)
    with pytest.raises(InputError, match=message):
        parse(dask_engine, path)
    assert read_quietly(dask_engine, path, **flag) == rows


@pytest.mark.parametrize(
    ("content", "flags", "rows"),
    [
        ("9,2,1\n9,3,2\n9,1,3\n", {"columns": "3,2"}, TRIANGLE),
        ("9,2,1\n9,3,2\n9,1,3\n", {"columns": (3, 2)}, TRIANGLE),
        ("# w p q\n9 1 2\n", {"columns": "p,q"}, [(1, 2)]),
        ("x,y\nx,z\n", {"columns": "y,x"}, [("z", "x")]),
        ("1,2\n1,2\n", {"header": True}, [(1, 2)]),
        ("2 2 1\n1 2 1\n", {"header": False}, [(2, 2), (1, 2)]),
        ("from,to\n", {"header": False}, [("from", "to")]),
        ("1\t2\n", {"delimiter": "\\t"}, [(1, 2)]),
        ("я,ю\n".encode("cp1251"), {"encoding": "windows-1251"}, [("я", "ю")]),
        ("1,2\n2,3\n3,1\n-4,1\n", {"max_id": 3}, [(1, 2), (-4, 1)]),
    ],
)
def test_flags_override(dask_engine, tmp_path, content, flags, rows):
    assert read_quietly(dask_engine, saved(tmp_path, content), **flags) == rows


@pytest.mark.parametrize(
    ("content", "detected"),
    [
        ("1 2\n", "space-separated"),
        (FORMS["gzip of UTF-16"](TRIANGLE), "gzip, UTF-16, comma-separated"),
        (
            "Club\nw;to;from\n1;a;b\n",
            "semicolon-separated, a title, header (from, to), text labels; not used: w",
        ),
        ("%MatrixMarket matrix coordinate symmetric\n2 2 1\n2 1\n", "Matrix Market, symmetric"),
    ],
)
def test_the_summary_says_what_was_detected(dask_engine, tmp_path, content, detected):
    parsed = parse(dask_engine, saved(tmp_path, content))
    assert (parsed.detected, parsed.symmetric) == (detected, "symmetric" in detected)
