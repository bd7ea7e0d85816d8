"""How long the outputs of a plan take to make, and how report.html behaves in a browser. Needs chromium on PATH.

It plans generated weeks, and prints the table of docs/report.md.
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from planets.api import plan_week
from planets.plan.case import Case
from planets.report.digest import digest
from planets.report.page import plan_page
from planets.report.workbook import plan_workbook
from scripts.generate import clock_week_for, overhead_network, week_for

WEEKS = {  # nodes, the week, and the seconds for planning it
    "slots": (1200, lambda network: week_for(network, 15), 10),
    "clock": (1200, lambda network: clock_week_for(network, 15), 10),
    "quarter": (2000, lambda network: clock_week_for(network, 150, days=91, jobs_per_feeder=10), 40),
}
OPENINGS, MOVES = 3, 12
FRAME = "new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))"
OPENED = f"async () => {{ await {FRAME}; return performance.now(); }}"
SLIDE = f"""async (slider, time) => {{
    const began = performance.now();
    slider.value = time;
    slider.dispatchEvent(new Event("input"));
    await {FRAME};
    return performance.now() - began;
}}"""


def timed(make, *arguments):
    began = time.process_time()
    return make(*arguments), time.process_time() - began


def browser_times(content, times):
    """Milliseconds to open, each time in a new browser context, and to move the map to another time."""
    openings, redraws = [], []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder, "report.html")
        report.write_bytes(content)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(OPENINGS):
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(report.as_uri())
            page.wait_for_selector(".usage .main-svg", state="attached")
            openings.append(page.evaluate(OPENED))
            redraws += [page.locator(".slider [type=range]").evaluate(SLIDE, each) for each in times]
            page.close()
        browser.close()
    return median(openings), median(redraws)


def row(name):
    nodes, make_week, seconds = WEEKS[name]
    network = overhead_network(nodes)
    case = Case(network, make_week(network))
    facts, figures = timed(digest, case, plan_week(network, case.week, time_limit=seconds))
    _, risks = timed(lambda: facts.risks)
    _, workbook = timed(plan_workbook, facts)
    html, page = timed(plan_page, facts)
    content = html.encode()
    opening, redraw = browser_times(content, [state.times.start for state in facts.states[1 : MOVES + 1]])
    counts = [f"{count:,}" for count in (len(network.nodes), len(facts.planned), len(facts.steps))]
    made = [f"{each:.1f} s" for each in (figures, risks, workbook, page)]
    return [name, *counts, *made, f"{len(content) / 1e6:.1f} MB", f"{opening / 1e3:.1f} s", f"{redraw:.0f} ms"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--week", action="append", choices=WEEKS, help="by default, all of them")
    names = parser.parse_args().week or WEEKS
    print("| week | nodes | jobs | steps | figures | next faults | workbook | page | size | open | redraw |")
    print("|---" + "|--:" * 10 + "|")
    for name in names:
        print(f"| {' | '.join(row(name))} |", flush=True)


if __name__ == "__main__":
    main()
