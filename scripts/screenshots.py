"""Take the pictures in reports/pictures/ again, from the example. Needs chromium on PATH."""

import shutil
import tempfile
from pathlib import Path
from threading import Thread

from playwright.sync_api import sync_playwright

from planets.api import plan_week
from planets.files.reading import read_case
from planets.report.outputs import write_outputs
from planets.workbench.app import create_app, listen
from planets.workbench.session import Session

ROOT = Path(__file__).resolve().parents[1]
NETWORK, WEEK, PICTURES = ROOT / "data" / "network", ROOT / "data" / "week", ROOT / "reports" / "pictures"


def report(page, path):
    page.goto(path.as_uri())
    page.wait_for_selector(".usage .main-svg")
    page.get_by_label("Slot", exact=True).fill("8")
    page.get_by_label("Slot", exact=True).blur()
    page.wait_for_timeout(500)
    page.screenshot(path=PICTURES / "report.png")


def workbench(page, port):
    page.goto(f"http://127.0.0.1:{port}/#simulation")
    page.wait_for_selector("#figures dt")
    page.get_by_label("Find an id").fill("S16")
    page.get_by_label("Find an id").press("Enter")
    page.locator("#trial-map .map-canvas").click()
    page.wait_for_selector("#moves li")
    page.get_by_role("tab", name="Simulation").hover()
    page.screenshot(path=PICTURES / "workbench.png")


def main():
    case = read_case(NETWORK, WEEK)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_outputs(case, plan_week(case.network, case.week, reproducible=True), folder)
        server = listen(create_app(Session(NETWORK, WEEK, Path(folder, "unplanned"))), 0)
        Thread(target=server.serve_forever, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        report(browser.new_page(viewport={"width": 1400, "height": 880}), Path(folder, "report.html"))
        workbench(browser.new_page(viewport={"width": 1400, "height": 760}), server.port)
        browser.close()
        server.shutdown()


if __name__ == "__main__":
    main()
