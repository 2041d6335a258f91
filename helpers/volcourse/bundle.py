"""Where the course's notebooks, manual and data are, in a wheel or in a checkout."""

from pathlib import Path


def course_root() -> Path:
    """The folder that holds `lessons`, `course` and `data`."""
    package = Path(__file__).resolve().parent
    bundled = package / "_bundled"
    return bundled if bundled.is_dir() else package.parents[1]
