"""What release 1dd3fff added to the first release."""

import shutil
import sys
from pathlib import Path

import pytest

STORED = Path(__file__).with_name("stored")
TABLES = {
    "zeros.csv": "agent,A,B,C\nAna,2,1,0\nBo,2,0,1\n",
    "pair.csv": "agent,A,B,C,D\nAna,1,1,1,4\nBo,1,1,1,4\n",
    "loads.csv": "agent,A,B,C,D\nAna,1,1,2,2\nBo,3,4,5,9\nCy,4,3,9,5\n",
}


@pytest.fixture(autouse=True)
def folder(folder):
    """Add a few tables and the module `own` to the scratch folder."""
    for name, text in TABLES.items():
        (folder / name).write_text(text)
    shutil.copy(STORED / "own.py", folder)
    yield folder
    sys.modules.pop("own", None)


@pytest.fixture
def stored(folder):
    """Copy a stored file into the scratch folder, and return its name."""
    return lambda name: Path(shutil.copy(STORED / name, folder)).name
