"""What lets the same Markdown read well as plain files and as a site."""

import re
from pathlib import Path

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

import tripeel

_CHECKOUT = Path(__file__).parents[2]
# Classes that users get back from a function or find in a result, but never import.
_RETURNED = (
    "tripeel._job.results.Seconds",
    "tripeel._api.clustering.TopVertex",
    "tripeel._api.clustering.TopEdge",
    "tripeel.core.peeling.smallest.three_round.Rounds",
    "tripeel._api.groups.RankedGroup",
    "tripeel._api.followers.Followed",
    "tripeel.core.sketch.waves.TopItem",
    "tripeel._compare.results.Measurement",
    "tripeel._compare.results.Trial",
    "tripeel.core.sketch.stream_server.StreamServer",
    "tripeel._api.sketch_streaming.SketchQuery",
)


def on_files(files, config):
    for path in [_CHECKOUT / "LICENSE", *(_CHECKOUT / "examples").glob("*.*")]:
        name = path.relative_to(_CHECKOUT).as_posix()
        files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    markdown = markdown.replace("<!-- docstrings -->", _reference())
    # In the site, these files lie beside the pages and not one folder up.
    markdown = re.sub(r"\.\./(?=examples/|LICENSE)", "", markdown)
    # Only GitHub needs a bar escaped within code in a table.
    return re.sub(r"`[^`\n]+`", lambda code: code[0].replace("\\|", "|"), markdown)


def on_page_content(html, **_):
    # A browser would break a line after any hyphen of a flag.
    def keep_flags_whole(code):
        return re.sub(r"(?<![\w-])--?[A-Za-z][\w-]*", r'<span class="flag">\g<0></span>', code[0])

    return re.sub(r"<code>[^<\n]*</code>", keep_flags_whole, html)


def on_post_build(config):
    """Make the search one script that holds its own index, so that it works from a folder."""
    folder = Path(config.site_dir, "search")
    lunr, index = ((folder / name).read_text("utf-8") for name in ("lunr.js", "search_index.json"))
    search = Path(__file__).with_name("search.js").read_text("utf-8")
    script = f"{lunr}\nconst SEARCH_INDEX = {index};\n{search}"
    on_search_page = f'if (document.getElementById("mkdocs-search-query")) {{\n{script}}}\n'
    (folder / "main.js").write_text(on_search_page, "utf-8")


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
    classes += [f"::: {path}" for path in _RETURNED]
    return "\n\n".join(line for title, own in sections.items() for line in (f"## {title}", *own))
