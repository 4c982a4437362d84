"""Print requirements-dev.txt with each dependency at the lowest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent


def requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    lowest = {line.replace(">=", "==") for line in project["dependencies"] + extras}
    # An extra of a dependency, as in dask[distributed], brings the package of that name in its own version.
    names = {name for line in lowest for name in re.findall(r"[\w-]+", line.partition("==")[0])}
    # The tests don't need the linters, one of which asks for a later rich.
    names |= {"import-linter", "mypy", "ruff", "clang-format"}
    pinned = (ROOT / "requirements-dev.txt").read_text().splitlines()
    return sorted(lowest) + [line for line in pinned if line.partition("==")[0] not in names]


if __name__ == "__main__":
    print("\n".join(requirements()))
