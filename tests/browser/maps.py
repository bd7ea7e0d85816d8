"""Using a map as a person does. `root` is the locator of one map."""

import pytest

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect


def find(root, id):
    """Search for an id, which brings it to the centre, and give that position on the canvas."""
    root.get_by_label("Find an id").fill(id)
    root.get_by_label("Find an id").press("Enter")
    box = root.locator(".map-canvas").bounding_box()
    return {"x": box["width"] / 2, "y": box["height"] / 2}


def tooltip(root, id):
    centre = find(root, id)
    root.locator(".map-canvas").hover(position={"x": 3, "y": 3})
    root.locator(".map-canvas").hover(position=centre)
    return root.locator(".map-tip")


def click(root, id):
    root.locator(".map-canvas").click(position=find(root, id))


def pixels(root, colour):
    """How many pixels of the next frame have this colour, given as red, green and blue."""
    return root.locator(".map-canvas").evaluate(
        """async (canvas, colour) => {
            await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
            const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            let count = 0;
            for (let k = 0; k < data.length; k += 4) count += colour.every((part, c) => data[k + c] === part);
            return count;
        }""",
        list(colour),
    )
