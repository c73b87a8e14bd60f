import pytest
from live_server import SHOP, servers


@pytest.fixture
def serve(tmp_path):
    with servers(tmp_path) as start:
        yield start


@pytest.fixture
def shop(serve):
    return serve(SHOP)
