"""Random typing, and random commands beside the stress program. Neither may harm anything."""

import random
import re

import guests
import pytest

LAST_WORDS = "\nset tau 77\nset tau\n"
SEEDS = [1, *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(2, 12))]


@pytest.mark.parametrize("seed", SEEDS)
def test_any_bytes_may_be_typed(pagelab, seed):
    choose = random.Random(seed)
    pieces = [bytes([byte]) for byte in range(256) if byte not in b"\x03\x04\x1a"]
    pieces += [b"\x1b[A", b"\x1b[D", b"\x1b[3~", b"\x1b[", b"\n", b"\t", b" ", b"'", b"\x7f",
               b"set ", b"pmap 2", b"translate 2 ", b"frames ", "é█".encode(), b"y" * 90] * 8
    keys = b"".join(choose.choices(pieces, k=1200)) + b"\n" + LAST_WORDS.encode()
    assert "tau = 77" in pagelab("shell", "--timeout", 200, input=keys).stdout


@pytest.mark.parametrize("seed", SEEDS)
def test_settings_may_change_and_all_be_inspected_at_any_moment(pagelab, seed):
    choose = random.Random(seed)
    quick = [name for name in guests.policies_without_future() if not guests.tracks(name)]
    lines = ["set check on skip_idle on", *(f"stress {seed + n} 999999 &" for n in (0, 100))]
    for _ in range(12 if seed == 1 else 40):
        pid = choose.randint(3, 8)
        lines += [
            "set " + choose.choice([
                f"policy {choose.choice(quick)}", f"frames {choose.randint(8, 40)}",
                f"latency {choose.choice([0, 300])}", f"load_control {choose.randint(0, 1)}",
                f"allocation {choose.choice(['none', 'equal', 'pff', 'working-set'])}",
                f"free_low {choose.choice([0, 3])}", f"prepage {choose.choice([0, 4])}"]),
            "sleep 0.1",
            choose.choice(["ps", "frames", "swap", "top", f"pmap {pid}",
                           f"translate {pid} bffff000"])]
    output = pagelab("shell", "--timeout", 280, input="\n".join([*lines, "jobs\n"])).stdout
    assert len(re.findall(r"stress .*: running", output)) == 2, output[-3000:]
    assert "killed: " not in re.sub(r".*killed: (read of|write to).*", "", output)
