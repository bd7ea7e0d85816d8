"""Take the pictures in docs/pictures/ again, from the example on the clock. Needs chromium on PATH."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from threading import Thread

from playwright.sync_api import sync_playwright

from planets.workbench.app import create_app, listen
from planets.workbench.session import Message, Session

PICTURES = Path(__file__).resolve().parents[1] / "docs" / "pictures"
WIDTH = 1280


def take(target, name, **options):
    page = getattr(target, "page", target)
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur()")
    page.wait_for_timeout(500)
    target.screenshot(path=PICTURES / f"{name}.png", **options)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def report(page, path, facts):
    """The closer pictures are of the outage that most jobs share."""
    outage = max(facts.planned_outages, key=lambda each: len(each.jobs))
    page.goto(path.as_uri())
    page.wait_for_selector(".usage .main-svg")
    take(page, "report")
    take(page.locator("#outages"), "outages")

    page.locator(f"#jobs [data-job={outage.sheet.jobs[0]}]").click()
    press(page, "Day")
    take(page.locator("#board"), "map")

    page.locator(f"#outages [href='#sheet-{outage.sheet.number}']").click()
    top = page.locator(f"#sheet-{outage.sheet.number}").bounding_box()["y"]
    take(page, "sheet", clip={"x": 20, "y": top, "width": WIDTH - 40, "height": 860})


def workbench(page, port):
    page.goto(f"http://127.0.0.1:{port}/#jobs")
    page.wait_for_selector(".grid input")
    take(page, "jobs", clip={"x": 0, "y": 0, "width": WIDTH, "height": 500})

    page.get_by_role("tab", name="Plan").click()
    map = page.locator("#plan-map")
    map.get_by_label("Date and time").fill("2027-01-12T09:30")
    map.get_by_label("Find an id").fill("L40")
    map.get_by_label("Find an id").press("Enter")
    map.locator(".map-canvas").click(button="right")
    page.evaluate("scrollTo(0, 0)")
    take(page, "workbench")


def main():
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        for command in ("new . --clock", "plan network.xlsx week.xlsx --out plan --reproducible"):
            subprocess.run([sys.executable, "-m", "planets", *command.split()], cwd=folder, check=True)
        session = Session(folder / "network.xlsx", folder / "week.xlsx", folder / "plan")
        session.message = Message()  # it names the temporary folder
        server = listen(create_app(session), 0)
        Thread(target=server.serve_forever, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-lcd-text"])
        page = browser.new_page(viewport={"width": WIDTH, "height": 880}, locale="en-GB")
        report(page, folder / "plan" / "report.html", session.digest)
        workbench(page, server.port)
        browser.close()
        server.shutdown()


if __name__ == "__main__":
    main()
