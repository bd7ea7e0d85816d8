"""Size of report.html, and how long it takes to build, to open and to redraw. Prints a row for docs/report.md."""

import argparse
import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from planets.api import plan_week
from planets.files.reading import read_case
from planets.report.digest import digest
from planets.report.page import plan_page

OPENINGS = 5
FRAME = "new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))"
OPENED = f"async () => {{ await {FRAME}; return performance.now(); }}"
SLIDE = f"""async (slider, slot) => {{
    const began = performance.now();
    slider.value = slot;
    slider.dispatchEvent(new Event("input"));
    await {FRAME};
    return performance.now() - began;
}}"""


def browser_times(report, slots):
    """Milliseconds to open, each time in a new browser context, and to show another slot."""
    openings, redraws = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(OPENINGS):
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(report.as_uri())
            page.wait_for_selector(".usage .main-svg", state="attached")
            openings.append(page.evaluate(OPENED))
            redraws += [page.locator(".slider input").evaluate(SLIDE, slot) for slot in slots]
            page.close()
        browser.close()
    return median(openings), median(redraws)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network")
    parser.add_argument("week")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for planning the week")
    arguments = parser.parse_args()

    case = read_case(arguments.network, arguments.week)
    facts = digest(case, plan_week(case.network, case.week, time_limit=arguments.time_limit))
    began = time.process_time()
    content = plan_page(facts).encode()
    built = time.process_time() - began
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        report.write_bytes(content)
        opening, redraw = browser_times(report, case.slots)

    print("| network | steps | size | build | open | redraw |\n|---|--:|--:|--:|--:|--:|")
    times = f"{built:.2f} s | {opening / 1e3:.1f} s | {redraw:.0f} ms"
    print(f"| {case.network.name} | {len(facts.steps):,} | {len(content) / 1e6:.1f} MB | {times} |")


if __name__ == "__main__":
    main()
