import pytest

from necfold.nec import engine


@pytest.fixture
def solves(monkeypatch):
    """A list that grows by one for each case's deck that the engine solves in this process."""
    calls, solve = [], engine.solve_plain
    monkeypatch.setattr(engine, "solve_plain", lambda *given: calls.append(given) or solve(*given))
    return calls
