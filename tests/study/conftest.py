import pytest

from necfold.study import jobs


@pytest.fixture
def solves(monkeypatch):
    calls, respond = [], jobs.respond
    monkeypatch.setattr(jobs, "respond", lambda cards: calls.append(1) or respond(cards))
    return calls
