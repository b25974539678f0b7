import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, max_examples=25, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent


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
