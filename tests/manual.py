"""Running the examples on a page of the manual, in the current folder.

This needs only the standard library, so `python tests/manual.py PAGE` can try any installation.
"""

import doctest
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

LENIENT = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
_BLOCK = re.compile(r"^(<!-- not run: .+ -->\n\n)?```(\w*)\n((?s:.*?))^```", re.MULTILINE)
_VARYING = re.compile(r"^(Time |Compiling for the first run).*\n?", re.MULTILINE)


class Block(NamedTuple):
    excuse: str
    language: str
    text: str


def blocks(page):
    return [Block(*found) for found in _BLOCK.findall(page.read_text())]


def in_bash(command):
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    run = subprocess.run(["bash", "-c", command], text=True, **merged)
    return run.returncode, run.stdout


def run_page(page, names, shell=in_bash):
    """Blocks run in order, and share their files and their Python names."""
    for excuse, language, text in blocks(page):
        if excuse:
            continue
        if language == "console":
            run_commands(text, shell)
        elif language == "pycon":
            run_doctest(text, names, page.name)
        elif language == "python":
            exec(text, names)


def run_commands(text, shell):
    for example in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, _, shown = example.replace("\\\n", "").partition("\n")
        status, printed = shell(command)
        texts = (_VARYING.sub("", each) for each in (shown, printed))
        assert doctest.OutputChecker().check_output(*texts, LENIENT), (command, printed)
        assert status == 0 or re.search("Error|partial", shown), (command, status, printed)


def run_doctest(text, names, title):
    test = doctest.DocTestParser().get_doctest(text, names, title, title, 0)
    assert doctest.DocTestRunner(optionflags=LENIENT).run(test, clear_globs=False).failed == 0
    names.update(test.globs)


if __name__ == "__main__":
    run_page(Path(sys.argv[1]), {})
