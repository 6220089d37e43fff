"""The kernel, with the shell changing settings at an awkward moment."""

from pagelab import paths

GLUTTON = paths.ROOT / "tests" / "host" / "programs" / "late_glutton.c"


def test_swap_may_fill_while_the_pool_waits_to_be_rebuilt(pagelab):
    # The first line lets the others arrive before the guest's clock runs ahead of the host's.
    lines = ["sleep 0.5", "set skip_idle on latency 20000", "late_glutton &", "sleep 10",
             "set policy fifo", "set policy", ""]
    output = pagelab("shell", "--frames", 16, "--set", "swap=1", "--file", GLUTTON,
                     input="\n".join(lines)).stdout
    during_the_change = output.split("set policy fifo")[1]
    assert "(pid 3) killed: swap is full" in during_the_change
    assert "policy = fifo" in during_the_change
