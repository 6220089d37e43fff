"""Thrashing and each of its remedies, on a disk that takes 8 ms. All times are virtual."""

import guests
import pytest

THRASH = "thrash 40 500 2500"
MIX = [f"thrash {pages} 500 1000" for pages in (40, 100, 70, 10, 25, 50)]
MEASURED = ["working-set", "pff"]


def slow(*commands, **settings):
    return guests.experiment(*commands, **{"latency": 8000, **settings})


def results(*experiments):
    return [outcome.result for outcome in guests.run_passing(experiments)]


def controlled(experiment, allocation):
    return experiment.changed(load_control="on", allocation=allocation)


def faults_of_each(result):
    return [process["faults"] for process in result["processes"]]


def test_the_cpu_goes_idle_as_processes_are_added():
    two, twelve = results(slow(*[THRASH] * 2, frames=128), slow(*[THRASH] * 12, frames=128))
    assert two["cpu_utilisation"] > 0.85 and twelve["cpu_utilisation"] < 0.15
    assert twelve["disk"]["busy_ms"] == pytest.approx(8 * twelve["disk"]["requests"])
    assert twelve["disk"]["busy_ms"] > 0.95 * twelve["virtual_ms"]
    assert 10 < twelve["disk"]["mean_queue"] <= twelve["disk"]["max_queue"] == 12
    parts = twelve["user_ms"] + twelve["kernel_ms"] + twelve["idle_ms"]
    assert parts == pytest.approx(twelve["virtual_ms"], abs=0.01)
    assert all(40 <= process["working_set"] <= 48 for process in two["processes"])


@pytest.mark.parametrize("allocation", MEASURED)
def test_load_control_brings_it_back_and_starves_nobody(allocation):
    experiment = controlled(slow(*[THRASH] * 12, frames=128), allocation)
    [result], [again] = results(experiment), results(experiment)
    assert result == again
    assert result["cpu_utilisation"] >= 0.70
    assert result["prepage_used"] > 0.7 * result["prepaged"] > 0
    for process in result["processes"]:
        assert process["suspended_ms"] > 0
        # Run one after another, the first would be done in a twelfth of the time.
        assert process["elapsed_ms"] > result["virtual_ms"] / 3


@pytest.mark.parametrize("commands", [["phases 32 4 600 500"] * 8, MIX], ids=["phases", "mix"])
def test_load_control_helps_other_workloads(commands):
    base = slow(*commands, frames=128)
    plain, *cured = results(base, *(controlled(base, allocation) for allocation in MEASURED))
    for result in cured:
        assert result["cpu_utilisation"] > max(0.70, 1.5 * plain["cpu_utilisation"])


def test_local_replacement_shields_a_small_job():
    job = "interactive 8 20 400"
    alone, local, shared = (faults_of_each(result)[0] for result in results(
        slow(job, frames=32), slow(job, "hog 256 2", frames=32, scope="local"),
        slow(job, "hog 256 2", frames=32)))
    assert local <= alone + 2 and shared > 5 * alone


def test_shares_that_follow_size_or_need_beat_equal_ones():
    base = slow("thrash 70 500 1000", "thrash 10 500 5000", frames=96)
    equal, *others = results(*(base.changed(allocation=allocation)
                               for allocation in ["equal", "proportional", *MEASURED]))
    for result in others:
        assert result["faults"] < equal["faults"] / 2, result["settings"]["allocation"]


def test_priority_gives_the_frames_to_the_process_that_is_not_nice():
    base = slow("thrash 45 500 1000", "nice 10 thrash 45 500 1000", frames=80)
    equal, priority = map(faults_of_each, results(base.changed(allocation="equal"),
                                                  base.changed(allocation="priority")))
    assert priority[0] < equal[0] / 2 and priority[0] < priority[1]


@pytest.mark.parametrize("allocation", ["equal", "proportional", "priority", *MEASURED])
def test_processes_finish_where_the_minimums_do_not_fit(allocation):
    [result] = results(slow(*["random 12 40"] * 6, frames=8, allocation=allocation, check="on"))
    assert len(result["processes"]) == 6 and result["swap_ins"]


def test_the_daemon_moves_writes_out_of_the_faults():
    base = slow("phases 32 6 200 5000")
    plain, daemon = results(base, base.changed(free_low=4))
    assert plain["cleaned"] == 0 < daemon["cleaned"]
    assert daemon["idle_ms"] < plain["idle_ms"] / 4


def test_a_page_on_standby_comes_back_without_the_disk():
    [result] = results(slow("hotcold", free_low=8))
    assert result["reclaims"] > 50
    assert result["disk"]["requests"] == result["swap_ins"] + result["writebacks"]
    assert result["faults"] == result["swap_ins"] + result["zero_fills"] + result["file_reads"]


def test_the_spread_of_the_hands_is_the_time_that_a_page_has_to_be_used():
    base = slow("interactive 20 100 300", "hog 256 3", free_low=2)
    narrow, single, wide = (faults_of_each(result)[0] for result in results(
        *(base.changed(handspread=frames) for frames in (4, 0, 48))))
    assert wide < 0.75 * single and wide < narrow / 2


def test_prepaging_pays_on_a_scan_and_is_wasted_on_random_touches():
    plain, scan, scattered = results(slow("loop 256 4"), slow("loop 256 4", prepage=7),
                                     slow("random", prepage=7))
    assert scan["virtual_ms"] < plain["virtual_ms"] / 2
    assert scan["prepage_used"] > 0.95 * scan["prepaged"]
    assert scattered["prepage_wasted"] > 0.75 * scattered["prepaged"]
    for result in (scan, scattered):
        assert result["prepage_used"] + result["prepage_wasted"] == result["prepaged"]


def test_wsclock_writes_while_the_program_runs():
    base = slow("phases 24 8 200 2000", tau=20)
    clock, wsclock = results(base, base.changed(policy="wsclock"))
    assert clock["disk"]["max_queue"] == 1 < wsclock["disk"]["max_queue"]
    assert wsclock["idle_ms"] < wsclock["disk"]["busy_ms"] / 2
    assert wsclock["idle_ms"] < clock["idle_ms"] / 2


def test_every_remedy_works_with_every_policy_but_opt():
    remedies = {"allocation": "pff", "load_control": "on", "turn_ms": 20, "free_low": 2,
                "handspread": 3, "prepage": 2, "swap_reserve": "on", "check": "on"}
    for result in results(*(slow(*["loop 14 2"] * 2, frames=12, policy=policy, **remedies)
                            for policy in guests.policies_without_future())):
        assert result["swap_ins"], result["policy"]


def test_opt_refuses_the_remedies(pagelab):
    run = pagelab("replay", "--policy", "opt", "--set", "prepage=1", 1, 2, status=2)
    assert "opt follows one string of references" in run.stderr
