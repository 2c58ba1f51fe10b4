"""Finding out, before Spark tries, whether Java can start it."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from tripeel.core.errors import EngineError
from tripeel.spark_impl import private

_ADVICE = (
    "install it (apt install default-jre-headless, or brew install openjdk@17) or set JAVA_HOME"
)


def require_java() -> None:
    """Raise EngineError unless the Java that Spark would pick is new enough."""
    oldest = 17 if private.pyspark_version() >= (4, 0) else 8
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=str(Path(home, "bin")) if home else None)
    if java is None:
        where = f"JAVA_HOME ({home})" if home else "the PATH"
        raise EngineError(f"Spark needs Java {oldest} or later, and {where} has none: {_ADVICE}")
    banner = subprocess.run([java, "-version"], capture_output=True, text=True).stderr
    match = re.search(r'version "(?:1\.)?(\d+)', banner)
    if match is None or int(match[1]) < oldest:
        found = f"is version {match[1]}" if match else "does not run"
        raise EngineError(f"Spark needs Java {oldest} or later, but {java} {found}: {_ADVICE}")
