"""What every page must pass. With SCREENSHOTS set to a folder, each is also saved there."""

import os
import re
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT

DESKTOP, PHONE = {"width": 1360, "height": 860}, {"width": 375, "height": 740}
# The rules that a narrower window, with its menu button, or other colours can break.
_OF_APPEARANCE = {"runOnly": ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "button-name"]}

# A script that follows the device's colours hears of them in the frame after they change.
_REDRAWN = """async (scheme) => {
    const nextFrame = () => new Promise(requestAnimationFrame);
    do await nextFrame(); while (!matchMedia(`(prefers-color-scheme: ${scheme})`).matches);
    await nextFrame();
}"""

# Something that sticks out of the window, or out of the card that would cut it off.
_STICKING_OUT = """() => [...document.querySelectorAll('body *')].filter((element) => {
    const box = element.getBoundingClientRect();
    if (!box.width || !element.checkVisibility() || element.closest('.clip *, .unseen, .tabs *, svg *')) return false;
    const card = element.parentElement.closest('.card')?.getBoundingClientRect();
    return box.right > Math.min(innerWidth, card?.right ?? innerWidth) + 1 || box.left < -1;
}).map((element) => element.outerHTML.slice(0, 120)).slice(0, 3)"""


def faults_of(page, name):
    """Light on a desktop, and dark on a phone."""
    faults = []
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    for label, size, scheme, rules in (("phone", PHONE, "dark", _OF_APPEARANCE), ("desktop", DESKTOP, "light", {})):
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=scheme)
        page.evaluate(_REDRAWN, scheme)
        options = {"resultTypes": ["violations"], "preload": False, **rules}
        found = page.evaluate("async (options) => (await axe.run(options)).violations", options)
        serious = [one for one in found if one["impact"] in ("serious", "critical")]
        faults += [(name, label, one["id"], [node["html"][:150] for node in one["nodes"][:3]]) for one in serious]
        faults += [(name, label, "sticks out", element) for element in page.evaluate(_STICKING_OUT)]
        if page.evaluate("document.documentElement.scrollWidth") > size["width"]:
            faults.append((name, label, "scrolls sideways"))
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{re.sub('[^a-z]+', '-', name).strip('-')}.{label}.png")
    if page.locator("img[src=x]").count():
        faults.append((name, "markup was run"))
    return faults
