import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """The folder of other people's files and instances, which the project does not ship."""
    folder = os.environ.get("PRINTPLAN_SAMPLES")
    if not folder:
        pytest.skip("PRINTPLAN_SAMPLES does not name the folder of public sample data")
    return Path(folder)


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    """No test may touch the saved work of whoever runs it."""
    monkeypatch.setenv("PRINTPLAN_DATA", str(tmp_path / "data"))


@pytest.fixture
def store(tmp_path):
    from scheduler.store import Store

    return Store(tmp_path / "data")
