"""What a person at a prompt or in a notebook sees: results, figures, messages and progress."""

from html.parser import HTMLParser
from itertools import combinations

import click
import pytest

import tripeel
from tests.graphs import KARATE
from tripeel._cli.main import cli as command_line
from tripeel._job.keywords import SHARED, with_keywords
from tripeel._job.options import Options

HOSTILE = ["<script>alert(1)</script>", "</td><b>", "$x$ &amp;", "\x1b[2J"]


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(markup)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


@pytest.mark.parametrize(
    ("job", "options", "start"),
    [
        ("triangles", {}, "TrianglesResult(triangles=45, "),
        ("estimate", {"colors": 1}, "EstimateResult(estimate=45"),
        ("cores", {}, "CoresResult(max_core=4, "),
        ("densest", {}, "DensestResult(size=16, density=2.625, "),
        ("clustering", {}, "ClusteringResult(average_clustering=0.57"),
    ],
)
def test_a_result_leads_with_its_answer(job, options, start):
    result = getattr(tripeel, job)(KARATE, **options)
    assert repr(result).startswith(start)
    assert len(repr(result)) < 300
    assert Page(result._repr_html_()).texts[0] == start.split("(")[1].split("=")[0]


def test_dropped_rows_are_shown_and_long_lists_are_cut():
    result = tripeel.densest([*combinations(range(1000, 1030), 2), (5, 5)])
    assert "1009, ...]" in repr(result)
    assert "self_loops=1" in repr(result)
    assert "duplicates" not in repr(result)
    assert "1018, 1019 and 10 more" in result._repr_html_()


@pytest.mark.parametrize("job", ["densest", "clustering", "followers"])
def test_labels_stay_text(job):
    result = getattr(tripeel, job)(list(combinations(HOSTILE, 2)))
    page = Page(result._repr_html_())
    assert page.tags <= {"div", "table", "tr", "th", "td"}
    assert all(label in " ".join(page.texts) for label in HOSTILE[1:3])
    assert "\x1b" not in result._repr_html_() + repr(result)


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("line 4; --on-bad-rows skip leaves it out", 'line 4; on_bad_rows="skip" leaves it out'),
        ("pass --header or --no-header", "pass header=True or header=False"),
        ("pass --columns 2,3, or --columns", 'pass columns="2,3", or columns='),
        ("not UTF-8 (--encoding names another)", "not UTF-8 (encoding= names another)"),
        ("lower --max-id, or use --method auto.", 'lower max_id=, or use method="auto".'),
        ("wait with --conf a.b=10m", 'wait with conf={"a.b": "10m"}'),
        ("use --format edges to read it", 'use format="edges" to read it'),
        ("pass --memory 2GB, or -C 4", 'pass memory="2GB", or colors=4'),
        ("--verbatim (verbatim=True) keeps them", "verbatim=True keeps them"),
        ("a worker's --seed is a worker's", "a worker's seed= is a worker's"),
        ("move its --local-directory", None),
        ("a/--header.csv: 'x --header y' and \"it's --header z\"", None),
    ],
)
def test_flags_become_keywords(message, reworded):
    assert with_keywords(message, ["colors"]) == (reworded or message)


def test_every_shared_option_is_reworded():
    assert Options.__annotations__.keys() <= SHARED
    context = click.Context(command_line)
    for name in ("triangles", "clustering", "followers", "sketch"):
        for flag in command_line.get_command(context, name).params:
            if getattr(flag, "is_flag", False) and flag.name not in ("json", "quiet", "debug"):
                assert with_keywords(flag.opts[-1], [flag.name]) == f"{flag.name}=True"


def test_python_is_told_of_keywords_and_the_shell_of_flags(tmp_path, cli):
    path = tmp_path / "edges.csv"
    path.write_text("1,2\n" * 50 + "oops\n")
    with pytest.raises(tripeel.InputError, match='on_bad_rows="skip"'):
        tripeel.triangles(path)
    assert "--on-bad-rows skip" in cli("triangles", path).stderr
    path.write_bytes("zoë,bo\nbo,al\nal,zoë\n".encode("cp1252"))
    with pytest.warns(tripeel.TripeelWarning, match=r"encoding= names") as caught:
        tripeel.triangles(path, header=False)
    assert caught[0].filename == __file__
    assert "--encoding names" in cli("triangles", path, "--no-header").stderr
