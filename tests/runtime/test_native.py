import pytest


@pytest.mark.native
def test_shared_containers():
    # Not at the top, since a wheel is tested without the checkout on the path.
    from bench.native import run_program

    assert run_program("support_test") == "ok\n"
