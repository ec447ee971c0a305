"""Print pip's constraints for the lowest release of each dependency that pyproject.toml allows."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = (line for lines in project["optional-dependencies"].values() for line in lines)
for requirement in (*project["dependencies"], *extras):
    name, _, floor = requirement.partition(">=")
    print(f"{name.partition('[')[0]}=={floor}")
