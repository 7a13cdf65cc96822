from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")

from harness.site import Site  # noqa: E402


def pytest_addoption(parser):
    parser.addoption("--build-dir", default=Path(__file__).parent.parent / "build")


@pytest.fixture
def site(request, tmp_path):
    with Site(Path(request.config.getoption("--build-dir")).resolve(), tmp_path) as made:
        yield made
