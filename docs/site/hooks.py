"""What lets the same Markdown read well as plain files and as a site."""

import re
from pathlib import Path

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

import tripeel

_CHECKOUT = Path(__file__).parents[2]


def on_files(files, config):
    for path in [_CHECKOUT / "LICENSE", *(_CHECKOUT / "examples").glob("*.*")]:
        name = path.relative_to(_CHECKOUT).as_posix()
        files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    markdown = markdown.replace("<!-- docstrings -->", _reference()).replace("](../", "](")
    # Only GitHub needs a bar escaped within code in a table.
    return re.sub(r"`[^`\n]+`", lambda code: code[0].replace("\\|", "|"), markdown)


def on_post_page(output, page, **_):
    if found := re.search(r"<(?:script|link|img|iframe)\b[^>]*=.(?:https?:)?//[^>]*>", output):
        raise PluginError(f"{page.file.src_uri} loads from another host: {found[0]}")


def _reference():
    sections = {"Functions": [], "Results and other classes": [], "Errors": []}
    functions, classes, errors = sections.values()
    for name in tripeel.__all__:
        thing = getattr(tripeel, name)
        section = functions
        if isinstance(thing, type):
            section = errors if issubclass(thing, Exception) else classes
        section.append(f"::: {thing.__module__}.{name}")
    return "\n\n".join(line for title, own in sections.items() for line in (f"## {title}", *own))
