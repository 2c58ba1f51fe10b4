"""The examples in the README, the manual and the docstrings, run as they are written."""

import ast
import base64
import re
import shlex
import shutil
import sys
from inspect import signature
from pathlib import Path

import click
import nbformat
import pytest
from nbclient import NotebookClient

import tripeel
from tests.manual import blocks, in_bash, run_doctest, run_page
from tripeel._cli.main import cli as command_line
from tripeel._compare.results import JOBS
from tripeel._job.options import Options

CHECKOUT = Path(__file__).parents[1]
PAGES = [*sorted(CHECKOUT.glob("*.md")), *sorted((CHECKOUT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_examples(tmp_path, monkeypatch):
    shutil.copytree(CHECKOUT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")


def names_for(text, request):
    """What an example may use without making it."""
    names = {"tripeel": tripeel}
    if "spark" in text:
        names["spark"] = request.getfixturevalue("spark")
    return names


def slow_if(name):
    """Each trial of `compare` starts an engine, and the other page runs the peers too."""
    return [pytest.mark.slow] if name in ("compare", "compare.md", "coming-from.md") else []


@pytest.mark.parametrize(
    "page", [pytest.param(page, marks=slow_if(page.name), id=page.name) for page in PAGES]
)
def test_examples(page, cli, request):
    def shell(command):
        if not command.startswith("tripeel ") or re.search(r"[|<>&*]", command):
            return in_bash(command)
        if "spark" in command:
            request.getfixturevalue("spark")
        result = cli(*shlex.split(command, comments=True)[1:])
        return result.exit_code, result.output

    python = [each.text for each in blocks(page) if each.language[:2] == "py" and not each.excuse]
    run_page(page, names_for("".join(python), request), shell)


@each_page
def test_what_cannot_run_here_says_why_and_still_parses(page):
    for excuse, language, text in blocks(page):
        if page.parent != CHECKOUT:  # The README's are the commands that CI itself runs.
            assert excuse or language in ("console", "pycon", "python", "text"), text
        if language == "python":
            for call in ast.walk(ast.parse(text)):
                if isinstance(call, ast.Call) and ast.unparse(call.func).startswith("tripeel."):
                    function = getattr(tripeel, call.func.attr)
                    known = {*signature(function).parameters, *Options.__annotations__}
                    assert {keyword.arg for keyword in call.keywords} <= known
        elif excuse:
            for line in re.findall(r"^(?:\w+=\S+ )*tripeel (.*)", text.replace("\\\n", ""), re.M):
                parse(command_line, shlex.split(line, comments=True))


def parse(command, words):
    """Raises what the command line would, but runs nothing."""
    if isinstance(command, click.Group):
        return parse(command.get_command(click.Context(command), words[0]), words[1:])
    return command.make_context(command.name, words)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=slow_if(name))
        for name in tripeel.__all__
        if ">>>" in (getattr(tripeel, name).__doc__ or "")
    ],
)
def test_docstrings(name, request):
    text = getattr(tripeel, name).__doc__
    run_doctest(text, names_for(text, request), name)


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_site_lists_every_page():
    listed = re.findall(r"[\w-]+\.md", (CHECKOUT / "mkdocs.yml").read_text())
    assert sorted(listed) == sorted(page.name for page in (CHECKOUT / "docs").rglob("*.md"))


def test_the_overview_says_when_to_choose_each_job():
    overview = (CHECKOUT / "docs" / "index.md").read_text()
    assert set(JOBS) <= set(re.findall(r"^\| \[`([\w-]+)`\]", overview, re.MULTILINE))


@pytest.mark.slow
def test_the_notebook(monkeypatch):
    monkeypatch.delenv("TRIPEEL_PROGRESS", raising=False)
    notebook = nbformat.read("examples/tutorial.ipynb", 4)
    slow = "import time\ndef rows():\n  time.sleep(3)\n  yield 1, 2\ntripeel.triangles(rows())"
    notebook.cells.append(nbformat.v4.new_code_cell(slow))
    updates = []

    class Client(NotebookClient):
        def process_message(self, message, *rest):
            if message["msg_type"] == "update_display_data":
                updates.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, *rest)

    Client(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.output_type == "stream"] == []
    shown = {kind: [] for kind in ("text/plain", "text/html", "image/png")}
    for output in outputs:
        for kind, content in output.data.items():
            shown[kind].append(content)
    for answer in ("triangles=467", "max_core=9", "size=23", "triangles=15582581"):
        assert any(f"Result({answer}," in text for text in shown["text/plain"])
    assert any("<td>Gavroche</td>" in markup for markup in shown["text/html"])
    assert [base64.b64decode(image)[:4] for image in shown["image/png"]] == [b"\x89PNG"]
    assert re.fullmatch(r".+… \d+ s", updates[-2])
    assert notebook.cells[-1].outputs[0].data["text/plain"] == ""
