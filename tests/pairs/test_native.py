import pytest


@pytest.mark.native
def test_cut_trees_and_matrices_against_all_subsets():
    # Not at the top, since a wheel is tested without the checkout on the path.
    from bench.native import run_program

    assert run_program("pairs_test") == "ok\n"
