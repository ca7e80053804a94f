import bpy
import pytest

import cagd


@pytest.fixture(autouse=True)
def empty_file(caplog):
    """Every test starts in an empty file with the add-on on, and must not make it log a fault of its own."""
    bpy.ops.wm.read_homefile(use_empty=True)
    cagd.register()
    yield
    assert not [record.message for record in caplog.get_records("call") if record.exc_info]
