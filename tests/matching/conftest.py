import pytest

from casesquared._designs.matching import solve


@pytest.fixture(params=["all pairs", "column generation"])
def either_route(request, monkeypatch):
    """The second sends every stratum down the route of large ones, with so few pairs that it needs rounds."""
    if request.param == "column generation":
        monkeypatch.setattr(solve, "FEW_PAIRS", 0)
        monkeypatch.setattr(solve, "NEAREST", (0, 1))
        monkeypatch.setattr(solve, "ADDED", 1)
