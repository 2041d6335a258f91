import os

import pytest

from lab_page import find_browser


@pytest.fixture(scope="session", autouse=True)
def _a_browser():
    if not find_browser():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("no Chromium or Chrome: put one on the PATH or name it in VOLCOURSE_BROWSER")
