"""Writing blocks of tables where the user asked."""

import pyarrow as pa

from tripeel.core.errors import warn
from tripeel.core.runtime.engine import Blocks
from tripeel.core.write.destination import Destination
from tripeel.core.write.files import write_file
from tripeel.core.write.folders import write_folder


def write_table(tables: Blocks[pa.Table], destination: Destination) -> None:
    if destination.kind == "folder":
        escaped = write_folder(tables, destination)
    else:
        escaped = write_file(tables, destination)
    if escaped:
        cells = "1 cell" if escaped == 1 else f"{escaped:,} cells"
        warn(
            f"{destination.name}: put ' before the label in {cells} that a spreadsheet would run"
            " as a formula; --verbatim leaves labels as they are"
        )
