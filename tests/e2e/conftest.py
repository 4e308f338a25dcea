import os

import pytest

pytest.register_assert_rewrite("support")


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not os.environ.get("THRONG_LONG_TESTS"):
        pytest.skip("a long test; use ./dev test --all")


@pytest.fixture
def processes(tmp_path):
    """Starts programs in the background, and leaves none behind."""
    from bus_support import Processes

    with Processes(tmp_path) as started:
        yield started
