"""The progress bar tells the truth."""

import time

import pytest

from mml_literate.core.running import COMPILING, kernel, progress_bar


@pytest.mark.skipif(not COMPILING, reason="Nothing is compiled.")
def test_a_bar_says_that_it_compiles_and_then_guesses_no_time(capsys):
    with progress_bar(2, "work", True) as advance:
        time.sleep(0.11)  # tqdm draws at most ten times a second.
        assert kernel(lambda x: x + 1)(1) == 2
        compiling = capsys.readouterr().err.rpartition("\r")[2]
        time.sleep(0.11)
        advance(1)
        after = capsys.readouterr().err
    assert "compiling" in compiling and "%" not in compiling
    assert "50%" in after and "<" not in after and "compiling" not in after
