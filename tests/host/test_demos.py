"""The demonstrations of docs/demos.md, and huge pages and pagers under hard conditions."""

import random
import re
import shlex
import signal

import guests
import pytest

from pagelab import paths

KILLED, BUS_ERROR = 128 + signal.SIGKILL, 128 + signal.SIGBUS
TEXTBOOK = "placement holes=100,500,200,300,600 212 417 112 426"
SMALL = ["straddle", "dynload", "overlay 1", "hugepage 200", "pager 12 8 2", "placement holes=9 4",
         "userpage"]
SESSIONS = re.findall(r"^\$ \./pagelab (.*)\n((?:.*\n)*?)```",
                      (paths.ROOT / "docs" / "demos.md").read_text(), re.MULTILINE)


def outputs(*commands, **settings):
    experiments = [guests.experiment(command, **settings) for command in commands]
    return [outcome.output for outcome in guests.run_passing(experiments)]


def row(output, title):
    """The cells after the title, in the first line that has it."""
    cells = re.search(rf"^ *{re.escape(title)} +(.*)", output, re.MULTILINE)[1]
    return [int(cell) if cell.isdigit() else cell for cell in re.split("  +", cells)]


@pytest.mark.parametrize("command, shown", SESSIONS, ids=[command for command, _ in SESSIONS])
def test_the_manual_shows_what_is_printed(pagelab, command, shown):
    pattern = "(?:.*\n)*".join(map(re.escape, shown.split("...\n")))
    printed = pagelab(*shlex.split(command)).stdout
    assert re.fullmatch(pattern, printed), printed


def test_the_manual_shows_every_demonstration():
    for source in paths.ROOT.glob("user/demos/*.c"):
        assert any(source.stem in command.split() for command, _ in SESSIONS), source.stem


def test_only_best_fit_places_the_textbooks_requests_until_memory_is_compacted():
    [output] = outputs(TEXTBOOK)
    assert row(output, "request  4: 426") == ["no room", "no room", 600, "no room"]
    assert row(output, "free units") == [959, 959, 533, 959]
    assert row(output, "external fragmentation %") == [69, 69, 67, 69]
    assert row(output, "bytes moved (16 a unit)") == [16 * 745, 16 * 745, 16 * 1171, 16 * 745]
    assert row(output, "refused ones now placed") == [1, 1, 0, 1]


def test_buddy_rounds_up_and_a_pinned_block_stays():
    requests = "placement memory=100 30 30 30 {} free=1 free=3 50"
    buddy, movable, pinned = outputs("placement memory=1024 100 240 64 256 free=2 free=1 75",
                                     requests.format(""), requests.format("pin=2"))
    assert [row(buddy, title)[4] for title in ("request  2: 240", "request  3: 64")] == [256, 128]
    assert row(buddy, "internal fragmentation") == [0, 0, 0, 0, 128 - 75]
    assert row(movable, "units moved") == [30, 30, 30, 30, 0]
    assert row(movable, "refused ones now placed") == [1, 1, 1, 1, 0]
    assert row(pinned, "units moved") == row(pinned, "refused ones now placed") == [0] * 5


def test_generated_requests_follow_the_seed():
    one, again, other = outputs(*(f"placement random=200 seed={seed}" for seed in (5, 5, 6)))
    assert one == again != other


def test_bad_arguments_are_named():
    cases = {
        "placement holes=1,x 3": "not 'x'", "placement 0": "not '0'",
        "placement memory=8": "no requests", "placement 4 free=2": "has not been made yet",
        "placement 4 free=1 free=1": "already free", "placement memory=8 holes=4 1": "only once",
        "placement holes=1048576,1048576 1": "use a larger unit",
        "hugepage 65536": "see the setting swap", "pager 0": "PAGES", "overlay x": "ROUNDS"}
    outcomes = guests.run([guests.experiment(command) for command in cases])
    for (command, message), outcome in zip(cases.items(), outcomes):
        assert outcome.result["exit_status"] == 2 and message in outcome.output, command


def test_paging_loads_as_much_as_overlays_only_when_all_is_used():
    [output] = outputs("overlay 3", frames=40)
    assert row(output, "96 of 96") == [6, 6 * 48 * 4096, 3 * 96, 3 * 96 * 4096]
    assert row(output, "12 of 96") == [6, 6 * 48 * 4096, 12, 12 * 4096]


def test_both_processes_have_the_librarys_frames():
    [output] = outputs("dynload", frames=8)
    frames = [row(output, str(page)) for page in range(4)]
    assert all(first == second for first, second in frames)
    assert len({first for first, _ in frames}) == 4 and frames[3][0] == "never read"


def test_an_instruction_needs_its_six_frames_under_every_policy():
    for outcome in guests.run_passing([guests.experiment("straddle", frames=6, policy=policy)
                                       for policy in ("clock", "fifo", "mru", "lfu", "sieve")]):
        assert row(outcome.output, "code, source, target") == [6, 6]
    [outcome] = guests.run([guests.experiment("straddle", frames=5)])
    assert outcome.result["exit_status"] == KILLED
    assert "needs more pages than the pool has frames" in outcome.messages[-1]


def test_the_page_sizes_and_the_formula_follow_the_arguments():
    [output] = outputs("hugepage 4097 32768")
    assert row(output, "page faults") == [1025, 2]
    assert row(output, "page tables, bytes") == [8192, 0]
    assert row(output, "wasted in the last page, bytes") == [3072, 4095 * 1024]
    assert row(output, "16384") == [8192, 8192, 16384] and "= 16384 bytes" in output


def test_a_pager_that_evicts_the_newest_page_wins_on_a_loop():
    [outcome] = guests.run_passing([guests.experiment("pager 20 16 4", frames=16, check="on")])
    assert row(outcome.output, "the kernel's policy")[:2] == [16, 4 * 20]
    assert row(outcome.output, "a pager: the oldest page")[:2] == [16, 4 * 20]
    assert row(outcome.output, "a pager: the newest page")[:2] == [16, 20 + 3 * (20 - 16 + 1)]
    assert "whose pager has ended" in outcome.messages[-1]


def test_they_run_side_by_side_in_few_frames():
    guests.run_passing([guests.experiment(*SMALL, frames=16, latency=200, jitter=1)])


def test_paging_by_signals_counts_what_the_kernel_counts(pagelab):
    dice = random.Random(1)
    references = [f"{dice.randrange(9)}{dice.choice(['', '', 'w'])}" for _ in range(150)]
    [output] = outputs(f"userpage 5 {' '.join(references)}", frames=8, check="on")
    for policy in ("fifo", "clock"):
        result = pagelab.json("replay", "--policy", policy, "--frames", 5, *references)
        assert row(output, policy)[:2] == [result["faults"], result["writebacks"]]


def test_opt_follows_a_program_through_its_handler(pagelab):
    opt, lru = (pagelab.json("run", "--policy", policy, "--frames", 8, "userpage")
                for policy in ("opt", "lru"))
    assert opt["output"] == lru["output"] and opt["faults"] < lru["faults"]


@pytest.mark.parametrize("program", ["huge_pages", "pagers"])
def test_each_allocation_may_fail(program):
    base = guests.experiment(f"{program} any_call_may_fail", frames=16, check="on", pager_ms=300)
    [undisturbed] = guests.run_passing([base])
    count = undisturbed.result["allocations"]
    outcomes = guests.run([base.changed(fail_alloc=n) for n in range(1, count + 1)])
    assert {outcome.result["exit_status"] for outcome in outcomes} == {0, KILLED}
    assert not any("tests/guest" in outcome.output for outcome in outcomes)  # no check failed


def test_load_control_brings_back_the_clients_of_a_pager():
    [outcome] = guests.run_passing([guests.experiment(
        "pagers clients_compete_for_the_pool", frames=20, latency=3000, load_control="on",
        turn_ms=20, check="on")])
    assert outcome.result["suspensions"] and outcome.result["prepaged"]


def test_the_time_limit_is_for_each_request():
    outputs("pagers a_pager_that_answers_is_not_silent", pager_ms=300)
    [outcome] = guests.run([guests.experiment("pagers a_pager_that_answers_is_not_silent",
                                              pager_ms=50)])
    assert "whose pager did not answer in time (--set pager_ms=N" in outcome.messages[0]


def test_stepping_through_code_in_a_huge_page_hides_the_trap_flag():
    outputs("huge_pages code_runs_in_a_huge_page", policy="lru")


HARD_SETTINGS = [
    {"policy": "lru"}, {"policy": "sieve"}, {"latency": 300, "jitter": 3},
    {"policy": "wsclock", "latency": 200}, {"allocation": "proportional"}, {"swap_reserve": "on"},
    {"free_low": 2, "prepage": 3, "latency": 200},
    {"allocation": "working-set", "load_control": "on", "latency": 3000, "turn_ms": 20}]


@pytest.mark.soak
@pytest.mark.parametrize("settings", HARD_SETTINGS, ids=str)
def test_under_other_settings(settings):
    outputs("huge_pages", "pagers", *SMALL, frames=8, check="on", **settings)


@pytest.mark.soak
def test_each_disk_request_may_fail_under_a_pager():
    base = guests.experiment("pagers the_region_obeys_every_call", frames=8, check="on")
    [undisturbed] = guests.run_passing([base])
    count = undisturbed.result["disk"]["requests"]
    outcomes = guests.run([base.changed(fail_disk=n) for n in range(1, count + 1, 3)])
    assert {0, BUS_ERROR} <= {outcome.result["exit_status"] for outcome in outcomes}
