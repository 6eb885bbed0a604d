"""Make docs/map.png, the demo's map. Run from the top of the checkout: python -m sample_maps.screenshot

It needs the ``test`` extra and chromium on PATH, but no network: the page draws the same without Leaflet.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.reference import ROOT
from tests.report.browser import Tab, chromium

with tempfile.TemporaryDirectory() as folder, chromium() as browser:
    page = Path(folder) / "tour.html"
    subprocess.run([sys.executable, "-m", "roadroute", "demo", "--out", page], cwd=folder, check=True)
    tab = Tab(browser, page, served=(), size=(1120, 830), device_scale_factor=1.5)
    tab.page.wait_for_selector(".rr-leg")
    tab.page.screenshot(path=ROOT / "docs" / "map.png")
