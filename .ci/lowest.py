"""Prints the lowest version of each dependency that pyproject.toml allows, as pip's requirements."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = (project["optional-dependencies"][name] for name in ("files", "plot", "server", "spark"))
for requirement in (line for group in (project["dependencies"], *extras) for line in group):
    print(re.sub(r">=([\d.]+).*", r"==\1", requirement))
