from contextlib import ExitStack

import pytest

from fewnomial._kernel import available_builds
from fewnomial.cli import main
from fewnomial.runtime import using


@pytest.fixture(params=available_builds())
def every_build(request, monkeypatch):
    """Runs the test once on each build of the kernel that this processor has."""
    monkeypatch.setenv("FEWNOMIAL_KERNEL", request.param)


@pytest.fixture
def use():
    """Give options to every run in the rest of the test."""
    with ExitStack() as stack:
        yield lambda *options: stack.enter_context(using(*options))


@pytest.fixture
def command(capsys, tmp_path):
    """Run the command, on a file with `text` if there is one. Gives its status, output and errors."""

    def run(*words, text=None):
        if text is not None:
            (tmp_path / "system.poly").write_text(text, encoding="utf-8")
            words = (words[0], tmp_path / "system.poly", *words[1:])
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
