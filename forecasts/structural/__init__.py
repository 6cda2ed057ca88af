"""A folder a paper. Nothing else registers it, and its docstring is the help of `oilcast fit`.

__init__.py    `ABOUT`, if it has a forecaster
inputs.py      its data, from a snapshot
forecaster.py  a function of the folder's name, whose forecast has simulated paths
tables.py      the dataclass `Options`, and `report(known, options)`
figures.py     what `report` draws
"""

from pathlib import Path


def papers_with(module: str) -> list[str]:
    return sorted(file.parent.name for file in Path(__file__).parent.glob(f"*/{module}.py"))
