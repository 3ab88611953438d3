import sys

import pytest

import incflow


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
def test_a_tracker_goes_on_after_reaching_the_limit_of_its_address_space(run_script, problem):
    assert min(map(int, run_script("run_out_of_memory", problem).split())) >= 2


@pytest.mark.parametrize("failures", [1, 2])
def test_labels_are_forgotten_even_if_the_first_attempt_to_do_so_fails(make, failures):
    class Failing:
        """The core, whose `num_vertices` finds no memory at first."""

        def __getattr__(self, name):
            nonlocal failures
            if name == "num_vertices" and failures:
                failures -= 1
                raise MemoryError
            return getattr(core, name)

    class Greedy:
        def __hash__(self):
            net._core = Failing()
            raise MemoryError

    net = make("s", "t")
    core = net._core
    with pytest.raises(MemoryError):
        net.add_edges(["s", "a", "b"], ["a", "b", Greedy()])
    if failures:
        with pytest.raises(MemoryError):
            net.vertices()
    net._core = core
    assert net.add_edge("s", "c") == 0
    assert net.vertices() == ["s", "t", "c"]
    incflow.verify(net.certificate())
