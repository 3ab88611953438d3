import pytest

from bench.native import run_program


@pytest.mark.native
def test_program():
    output = run_program("maxflow_test")
    assert output.count("arcs per edge") == 2
    assert "with a hand-over" in output
