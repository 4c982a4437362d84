import warnings

import pytest

import fewnomial as fn


@pytest.fixture
def read(tmp_path):
    """Reads a text or bytes as a file. A warning that the test doesn't expect is an error."""

    def reader(data, **options):
        (tmp_path / "input").write_bytes(data if isinstance(data, bytes) else data.encode())
        return fn.read(tmp_path / "input", **options)

    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield reader
