import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, max_examples=25, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent
# Each half goes to one worker, so that no kernel is compiled twice. `plan` calls the kernels of `aisles`.
_HALF_OF_SOLVER = {"aisles": "first", "plan": "first", "line": "second", "loop": "second", "rows": "second"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The largest groups run first, so the other tests find the kernels compiled."""
    for item in items:
        if item.path.parent.parent == ROOT / "tests" / "solvers":
            item.add_marker(pytest.mark.xdist_group(_HALF_OF_SOLVER[item.path.parent.name]))


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party cases, drawings and benchmarks."""
    folder = Path(os.environ.get("CADLAYOUT_DATA", ROOT.parent / "shared"))
    if not (folder / "cases").is_dir():
        pytest.skip("needs the third-party data: put it in ../shared or set CADLAYOUT_DATA")
    return folder


@pytest.fixture(scope="session")
def samples():
    return ROOT / "samples"
