"""The files behind a URL."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any

from tripeel.core.errors import InputError
from tripeel.core.read.locating.inputs import Input, copy_of, file_system
from tripeel.core.read.locating.names import is_data


def shown_name(url: str) -> str:
    """Passwords and signed queries stay out of messages."""
    return re.sub(r"(?<=://)[^/]*@|(?<=\w)\?[^/]*=.*", "", url)


def remote_inputs(
    url: str,
    name: str,
    copies: ExitStack,
    check: Callable[[Input], object],
    storage_options: Mapping[str, Any] | None,
) -> list[Input]:
    system, path = file_system(url, storage_options)
    if url.lower().startswith(("http://", "https://")):
        with system.open(path, "rb", cache_type="none") as file:
            if _serves_ranges(file):
                return [Input(name, url, file.size, storage_options=storage_options)]
        with system.open(path, "rb", block_size=0) as download:
            return [copy_of(name, download, copies, check)]
    if system.isfile(path):
        return [Input(name, url, system.size(path), storage_options=storage_options)]
    if "::" in url:
        raise InputError(f"{name}: a chained URL must name one file")
    pattern = re.search(r"[*?[]", path)
    root = path[: pattern.start()].rpartition("/")[0] if pattern else path.rstrip("/")
    files: dict[str, Any] = {}
    for top in system.glob(path) if pattern else [path]:
        files |= system.find(top, detail=True)
    # The file system's own paths leave out the host, where there is one.
    prefix = url[: url.rindex(root)] if root and root in url else url.partition("://")[0] + "://"
    return [
        Input(
            name[: name.index("://") + 3] + each,
            prefix + each,
            details["size"],
            storage_options=storage_options,
        )
        for each, details in sorted(files.items())
        if all(map(is_data, each.removeprefix(root).split("/")))
    ]


def _serves_ranges(file: Any) -> bool:
    try:
        return file.size > 1 and file.seek(1) == 1 and len(file.read(1)) == 1
    except (TypeError, ValueError):  # The size is unknown, or the whole file came back.
        return False
