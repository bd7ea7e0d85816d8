import pytest

from planets.workbench.session import Session
from tests.workbench.files import write_files


@pytest.fixture
def session(tmp_path):
    return Session(*write_files(tmp_path, max_a=20), tmp_path / "out")


@pytest.fixture
def client(session):
    pytest.importorskip("flask", reason="the extra web is not installed")
    from planets.workbench.app import create_app

    return create_app(session).test_client()
