"""pagelab report and compare --plot: what the page holds, and the stepper in a real browser."""

import json
import random
import re
import shlex
from html.parser import HTMLParser
from xml.etree import ElementTree

import browser as chromium
import pytest
from debugger import Transcript

from pagelab.report import charts, charts_style, charts_time

STRING = "1 2w 3 4 1 2 5w 1 2 3 4 5".split()
SETTINGS = ["--set", "tick=2"]
HOSTILE = "<img src=x onerror=alert(1)>'\"$(id)$x^$ &amp; <!--<script>\x1b[31m"
LEFT, RIGHT = ".panel:first-child", ".panel:last-child"


class Report(HTMLParser):
    """A page that was made just now, taken apart."""

    def __init__(self, pagelab, path, *words, **options):
        super().__init__()
        self.path, self.tags, self.text = path, [], ""
        self.answer = pagelab.json("report", "-o", path, *words, **options)
        source = path.read_text("utf-8")
        self.stepper = json.loads(re.search(r'application/json">(.*?)</script>', source)[1])
        self.feed(source)
        self.text = " ".join(self.text.split())
        self.figures = [attributes["id"] for tag, attributes in self.tags if tag == "figure"]
        self.charts = dict(zip(self.figures, (attributes["aria-label"] for _, attributes
                                              in self.tags if attributes.get("role") == "img")))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem is None:
            self.text += data

    def assert_inert(self):
        tags = [tag for tag, _ in self.tags]
        assert tags.count("script") == 2 and "img" not in tags
        for _, attributes in self.tags:
            for name, value in attributes.items():
                assert not name.startswith("on")
                assert not name.endswith(("href", "src")) or value.startswith(("#", "data:"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("report")


@pytest.fixture(scope="module")
def exercise(pagelab, folder):
    return Report(pagelab, folder / "exercise.html", "--policy", "clock,aging,fifo", *SETTINGS,
                  *STRING)


@pytest.fixture(scope="module")
def browser(folder):
    if not chromium.find():
        pytest.skip("Chromium is not installed, so the stepper is not driven")
    with chromium.Browser(folder / "profile") as started:
        yield started


def assert_quiet(browser):
    for event in ("Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening"):
        assert browser.seen(event) == []
    assert all(sent["request"]["url"].startswith(("file:", "data:"))
               for sent in browser.seen("Network.requestWillBeSent"))


def assert_shows(browser, side, steps, index):
    """The panel against the steps that `replay --json` gives."""
    step, faults = steps[index], sum(step["fault"] for step in steps[:index + 1])
    frames = [page or "" for page in step["frames"]]
    assert browser.texts("#position") == [f"reference {index + 1} of {len(steps)}"]
    assert browser.texts(f"{side} .frames .page") == browser.texts(f"{side} .frame .now") == frames
    assert browser.texts(f"{side} .victims .now") == [step["victim"] or ""]
    used = [frame for frame, page in enumerate(frames) if page]
    assert browser.texts(f"{side} .bit") == [
        bit for f in used for bit in (f"R={step['referenced'][f]}", f"M={step['dirty'][f]}")]
    assert browser.texts(f"{side} .remark") == [step["notes"][frame] for frame in used]
    assert browser.texts(f"{side} .at-hand .number") == (
        [] if step["hand"] is None else [f"frame {step['hand']}▼ hand"])
    written = {earlier["victim"] for earlier in steps[:index + 1] if earlier["writeback"]}
    assert set(browser.texts(f"{side} .swap span")) == written - set(frames)
    [sentence] = browser.texts(f"{side} .sentence")
    assert sentence.startswith(f"Fault {faults}," if step["fault"] else "Hit")
    assert step["reason"] in sentence
    assert browser.texts(f"{side} code")[0].startswith(f"./pagelab debug --fault {faults} replay")


def test_the_stepper_follows_the_json_under_every_control(pagelab, browser, exercise):
    def replay(policy, frames):
        return pagelab.json("replay", "--steps", "--policy", policy, "--frames", frames, *SETTINGS,
                            *STRING)["steps"]

    def assert_at(index):
        assert_shows(browser, LEFT, left, index)
        assert_shows(browser, RIGHT, right, index)

    left, right = replay("clock", 3), replay("aging", 3)
    browser.open(exercise.path)
    for index in range(len(STRING)):
        assert_at(index)
        browser.press("ArrowRight") if index % 2 else browser.click("#next")
    for act, control, index in [
        (browser.click, "#next", 11), (browser.click, "#back", 10),
        (browser.press, "ArrowLeft", 9), (browser.click, "#first", 0),
        (browser.press, "ArrowLeft", 0), (browser.click, "#last", 11), (browser.press, "Home", 0),
        (browser.click, f"{LEFT} .pages td:nth-of-type(7)", 6), (browser.click, "#next-fault", 9),
        (lambda key: browser.press(key, shift=True), "ArrowLeft", 6),
        (lambda slider: browser.click(slider, across=0.28), "#slider", 3),
        (browser.press, "ArrowRight", 4),  # one step, though the slider now has the focus
    ]:
        act(control)
        assert_at(index)

    browser.choose("#size", 4)
    browser.choose(f"{RIGHT} .policy", "opt")
    left, right = replay("clock", 4), replay("opt", 4)
    assert_at(4)
    browser.press("End")
    assert_at(11)
    assert browser.texts(f"{RIGHT} code") == [
        "./pagelab debug --fault 6 replay --frames 4 --policy opt --set tick=2 " + " ".join(STRING)]
    assert_quiet(browser)


def follow(command, *gdb_commands):
    """Runs a `debug` command that the page shows, and gives what gdb printed."""
    program, debug, option, number, *subject = shlex.split(command)
    assert (program, debug) == ("./pagelab", "debug")
    return Transcript(subject, list(gdb_commands), option, number)


def test_the_command_of_a_replay_stops_at_that_fault(browser, exercise):
    browser.open(exercise.path)
    browser.click(f"{LEFT} .pages td:nth-of-type(10)")
    assert browser.texts(f"{LEFT} .sentence")[0].startswith("Fault 8, at time 10: page 3 takes")
    assert "Fault 8, at reference 10 of 12" in follow(browser.texts(f"{LEFT} code")[0]).first


def test_the_page_has_every_chart_with_its_text_alternative(exercise):
    exercise.assert_inert()
    assert exercise.figures == ["faults", "page-map", "working-set", "distances"]
    assert "opt goes from 12 at 1 to 5 at 5" in exercise.charts["faults"]
    assert "fifo has an anomaly at 4" in exercise.charts["faults"]
    assert "2 at 3, 2 at 4, 3 at 5, 5 at ∞" in exercise.charts["distances"]
    for words in ("Page faults", "Time (references)", "opt (the floor)", "Engine: kernel",
                  "clock with 3 frames: 9 faults",
                  "fifo with 4 frames has 10 faults, but 9 with 3"):
        assert words in exercise.text
    assert "Thinned" not in exercise.text
    ids = [attributes["id"] for _, attributes in exercise.tags if "id" in attributes]
    assert len(ids) == len(set(ids))


def test_a_million_references_under_a_hostile_name(pagelab, folder):
    chance = random.Random(1)
    phases = ([f"{(phase * 90 + chance.randrange(200)) << 12:x} {chance.choice('RW')}\n"
               for _ in range(5000)] for phase in range(20))
    (folder / HOSTILE).write_text("".join("".join(phase) * 10 for phase in phases))
    report = Report(pagelab, folder / "long.html", "--engine", "native", "-f", HOSTILE, cwd=folder)

    assert report.path.stat().st_size < 5_000_000
    assert re.search(r"the first \d+ of 1,000,000 references", report.text)
    assert re.search(r"Thinned: 1 fault in \d+ of fifo", report.text)
    report.assert_inert()
    assert HOSTILE.replace("\x1b", r"\x1b") in report.text
    assert report.stepper["input"] == (
        r"""--file $'<img src=x onerror=alert(1)>\x27"$(id)$x^$ &amp; <!--<script>\x1b[31m'""")


@pytest.mark.soak
def test_a_large_pool_is_stepped_fault_by_fault_alike_on_both_engines(pagelab, folder):
    words = ["--policy", "lru", "--frames", 40, "<a>;", *(f"P{n * n % 97}w" for n in range(120))]
    kernel, native = (Report(pagelab, folder / "large.html", "--engine", engine, *words).stepper
                      for engine in ("kernel", "native"))
    assert kernel == native and kernel["unit"] == "fault"
    assert shlex.split(kernel["input"]) == words[4:]
    faults = [step for step in pagelab.json("replay", "--steps", *words)["steps"] if step["fault"]]
    name = dict(enumerate(kernel["strings"])).get
    assert [(name(step["page"]), name(step["victim"]), step["cold"], step["frame"])
            for step in kernel["runs"][0]["steps"]] == [
        (step["page"], step["victim"], step["cold"], step["frames"].index(step["page"]))
        for step in faults]


@pytest.fixture(scope="module")
def program(pagelab, folder):
    (folder / "walk.c").write_text("""
        #include <stdio.h>
        static volatile char pages[24][4096];
        int main(int argc, char **argv) {
            for (int i = 0; i < 72; i++) pages[i % 24][0]++;
            puts(argv[argc - 1]);
            return 0;
        }""")
    return Report(pagelab, folder / "program.html", "--frames", "8,16", "--run",
                  shlex.join(["walk.c", "</pre></script>" + HOSTILE[:-5]]), cwd=folder)


def test_a_program_gets_every_chart_and_its_output_stays_text(program):
    program.assert_inert()
    assert program.figures == ["faults", "page-map", "working-set", "distances"]
    faults = {(row["policy"], row["frames"]): row["faults"] for row in program.answer["results"]}
    assert all(faults["opt", size] < faults["fifo", size] for size in (8, 16))
    assert "What the program wrote </pre></script><img src=x" in program.text


def test_a_program_is_stepped_through_the_faults_that_its_command_gives(pagelab, browser, folder,
                                                                        program):
    browser.open(program.path)
    browser.click("#slider", across=0.5)
    words = shlex.split(browser.texts(f"{RIGHT} code")[0])
    assert words[:3] + words[4:9] == "./pagelab debug --fault run --frames 8 --policy fifo".split()
    faults = pagelab.json(*words[4:], cwd=folder)["trace"]
    number = int(words[3])
    assert 8 < number < len(faults)
    assert browser.texts("#position")[0].startswith(f"fault {number} of")
    frames = {fault["frame"]: hex(fault["address"] >> 12) for fault in faults[:number]}
    assert browser.texts(f"{RIGHT} .frames .page") == [frames[frame] for frame in range(8)]
    fault = faults[number - 1]
    assert browser.texts(f"{RIGHT} .remark") == fault["notes"]
    assert sorted(fault["notes"]) == [f"#{place}" for place in range(1, 9)]
    assert browser.texts(f"{RIGHT} .bit")[1::2] == [f"M={bit}" for bit in fault["dirty"]]
    assert fault["victim"]["reason"] in browser.texts(f"{RIGHT} .sentence")[0]
    [hand] = browser.texts(f"{LEFT} .at-hand .number")
    [filled] = browser.texts(f"{LEFT} .frames :is(.cold, .capacity) .number")
    assert hand == f"frame {(int(filled[-1]) + 1) % 8}▼ hand"
    assert_quiet(browser)


@pytest.fixture(scope="module")
def crowd(pagelab, folder):
    return Report(pagelab, folder / "crowd.html", "--run", "thrash 12 200 60", "--copies", "1,4",
                  "--frames", 32, "--set", "latency=8000")


def test_several_processes_get_the_thrashing_curve_and_the_owners(crowd):
    assert crowd.figures == ["cpu-use", "owners", "faults"]
    alone, four = crowd.answer["results"]
    assert alone["cpu_utilisation"] > 2 * four["cpu_utilisation"]
    assert f"ends at {four['cpu_utilisation']:.0%} with 4" in crowd.charts["cpu-use"]
    assert f"ends at {four['faults']} with 4" in crowd.charts["faults"]
    assert "4 processes share 32 frames" in crowd.charts["owners"]
    assert "1 to 4 copies of thrash" in crowd.text and "latency=8000" in crowd.text


def test_the_command_stops_at_a_fault_that_ended_out_of_order(browser, crowd):
    steps = crowd.stepper["runs"][0]["steps"]
    index = max(i for i in range(1, len(steps)) if steps[i]["fault"] < steps[i - 1]["fault"])
    browser.open(crowd.path)
    browser.choose("#slider", index + 1)
    number, pid, address = re.match(r"Fault (\d+), as (pid \d+) \w+ (\w+)",
                                    browser.texts(".sentence")[0]).groups()
    seen = follow(browser.texts(".debug code")[0], "pl fault")
    assert f"Fault {number}: " in seen.first and pid in seen.first and address in seen["pl fault"]
    assert_quiet(browser)


@pytest.mark.soak
def test_a_program_that_is_too_long_to_record_still_gets_a_page(pagelab, folder):
    report = Report(pagelab, folder / "busy.html", "--frames", 16, "--run", "thrash 4 1000 200")
    assert report.figures == ["faults"]
    assert "would take minutes to record" in report.text and "name it in --policy" in report.text


def test_names_are_never_read_as_mathematics_or_markup():
    samples = [{"time_ms": time, "free": 1, "owners": [{"pid": 1, "frames": time}]}
               for time in (1, 2)]
    chart = charts_time.frame_owners(samples, {1: '_$x^$ <b id="a"> 页'}, 4)
    texts = list(ElementTree.fromstring(charts_style.inline(chart, "owners")).itertext())
    assert any('_$x^$ <b id="a"> 页' in text for text in texts)


def test_plots_in_each_format(pagelab, folder):
    answer = pagelab.json("compare", "--frames", "1-5", "--plot", folder / "plot.svg", *STRING)
    assert "Belady's anomaly" in (folder / "plot.svg").read_text()
    charts.plot_comparison(answer, folder / "plot.PNG")
    assert (folder / "plot.PNG").read_bytes().startswith(b"\x89PNG")
    answer["results"] = [result for result in answer["results"] if result["frames"] == 3]
    charts.plot_comparison(answer, folder / "plot.pdf")
    assert (folder / "plot.pdf").read_bytes().startswith(b"%PDF")
    assert "opt 7, fifo 9, clock 9, lru 10" in charts.faults(answer["results"]).alternative


def test_many_policies_get_a_panel_each(pagelab):
    policies = "fifo clock lru mru lfu nru aging sieve".split()
    answer = pagelab.json("compare", "--engine", "native", "--frames", "1-5", "--policy",
                          ",".join([*policies, "opt"]), *STRING)
    panels = charts.faults(answer["results"]).figure.axes
    assert [axes.get_title("left") for axes in panels] == policies
    assert [list(line.get_ydata()) for line in panels[0].lines] == [
        [12, 12, 9, 10, 5], [12, 9, 7, 6, 5]]


@pytest.mark.parametrize("words, message", [
    ("report 1 2", "--output"), ("report 1 2 -o page.pdf", "must end in .html"),
    ("report 1 2 -o none/page.html", "no folder"),
    ("report 1 2 -o page.html --set trace=on", "sets `trace` itself"),
    ("compare 1 2 --plot chart.gif", ".svg, .png or .pdf"),
])
def test_bad_usage_writes_nothing(pagelab, tmp_path, words, message):
    assert message in pagelab(*words.split(), status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())
