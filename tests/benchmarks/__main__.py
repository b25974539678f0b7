"""python -m tests.benchmarks FAMILY: measure one family. Exits with 1 if a target is missed."""

import argparse
import importlib
import os
import sys
from pathlib import Path

from tests.benchmarks.bench import Bench
from tests.benchmarks.machine import Load, description
from tests.benchmarks.table import replace_section

ROOT = Path(__file__).parents[2]
FAMILIES = sorted(file.stem.replace("_", "-") for file in (Path(__file__).parent / "families").glob("*.py"))


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("--seeds", type=int, default=3, help="runs per instance")
    parser.add_argument("--time-share", type=float, default=1.0, help="share of our solvers' time to use")
    parser.add_argument("--only", action="append", default=[], help="instances to run, such as 'hall-*'")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/benchmarks.md")
    options = parser.parse_args()
    shared = Path(os.environ.get("CADLAYOUT_DATA", ROOT.parent / "shared"))
    if not shared.is_dir():
        parser.error(f"{shared} does not exist. Set CADLAYOUT_DATA to the folder of the benchmark data.")

    family = importlib.import_module(f"tests.benchmarks.families.{options.family.replace('-', '_')}")
    bench, load, tables = Bench(shared, options.seeds, options.time_share, options.only), Load(), []
    for table in family.tables(bench):
        if table.rows:
            print(table.markdown(), flush=True)
            tables.append(table)
    command = " ".join([parser.prog, *(word for word in sys.argv[1:] if word != "--write")])
    method = f"`{command}`, on {description()}.{load.remark()}\n"
    print(method)
    if options.write:
        text = "\n".join([method, *(table.markdown() for table in tables)])
        replace_section(ROOT / "docs" / "benchmarks.md", options.family, text)
    return int(any(not met for table in tables for _, met in table.targets))


if __name__ == "__main__":
    sys.exit(main())
