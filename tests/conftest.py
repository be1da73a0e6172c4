import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Each worker has one core, where further threads would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)  # as the command does

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

DATA = Path(os.environ.get("CASESQUARED_DATA", Path(__file__).parents[2] / "shared" / "data"))
SLOW_FILES = ("test_validation.py", "test_false_findings.py", "test_examples.py")


def pytest_itemcollected(item):
    if "browser" in getattr(item, "fixturenames", ()) or item.path.name in SLOW_FILES:
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def unavailable():
    """Skip a test that lacks something from outside the repository. In CI, fail it."""

    def stop(reason):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    return stop


@pytest.fixture(scope="session")
def data(unavailable):
    """The path of a real data file, by name."""

    def path(name):
        if not (DATA / name).exists():
            unavailable(f"{name} is absent: set CASESQUARED_DATA to the folder that holds it")
        return DATA / name

    return path


@pytest.fixture
def coarse_curve(monkeypatch):
    """For tests of many reports that do not read the curve, where most of the time goes: only its printed points."""
    monkeypatch.setattr("casesquared._method.curve._rounded", lambda *arguments: [])


@pytest.fixture(scope="module")
def browser(unavailable):
    """CASESQUARED_BROWSER names one that is not on the PATH."""
    from playwright.sync_api import sync_playwright

    names = filter(None, [os.environ.get("CASESQUARED_BROWSER"), "chromium", "chromium-browser", "google-chrome"])
    program = next(filter(None, map(shutil.which, names)), None) or unavailable("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)
