"""Skip the notebooks that would have to download a data set: tests never use the network."""

import re

import nbformat
import pytest


def missing_data(path):
    """The data sets that a notebook's code loads by name, and that are not on this computer."""
    # Imported late, so that tests/conftest.py can limit NumPy's threads first.
    from volcourse import datasets

    code = "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")
    loaded = re.findall(r"""datasets\.load\(\s*["'](\w+)["']""", code)
    known = datasets.catalogue().index
    return [name for name in known if name in loaded and not datasets.available(name)]


def pytest_collection_modifyitems(items):
    notebooks = {item.path for item in items if item.path.suffix == ".ipynb"}
    missing = {path: missing_data(path) for path in notebooks}
    for item in items:
        for name in missing.get(item.path, []):
            reason = (
                f"{name} has not been downloaded: run vc.datasets.load({name!r}) once, "
                "or set VOLCOURSE_DOWNLOADS to a folder that holds its files"
            )
            item.add_marker(pytest.mark.skip(reason=reason))
