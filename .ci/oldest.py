"""Print a pip constraint that holds each library that users install to its lower bound."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for need in map(Requirement, project["dependencies"] + extras["dask"] + extras["hypothesis"]):
    (least,) = (bound.version for bound in need.specifier if bound.operator == ">=")
    print(f"{need.name}=={least}")
