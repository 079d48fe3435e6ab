"""Needs Chromium on the PATH, and the path of axe-core's axe.min.js in OTOLITH_AXE."""

import os
import shutil
from pathlib import Path

import pytest
from support.browser import CHROMIUM, printed_by

AXE = Path(os.environ.get("OTOLITH_AXE", ""))
# The page runs in a frame, since a window cannot be as narrow as a phone.
_HOST = """<!DOCTYPE html><pre></pre>
<script>addEventListener("message", ({ data }) => {
  if (data.faults) document.querySelector("pre").textContent = JSON.stringify(data);
})</script>
<iframe src="page.html" width="WIDTH" height="800"></iframe>"""
_CHECK = """<script src="axe.js"></script><script>addEventListener("load", async () => {
  const { violations, passes } = await axe.run();
  document.querySelector(".fit:not([hidden])")?.click();
  parent.postMessage({
    faults: violations.map((each) => [each.id, each.nodes[0].html.slice(0, 200)]),
    passed: passes.map((each) => each.id),
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    figure: document.querySelector("figure img").clientWidth,
  }, "*");
})</script></body>"""


@pytest.mark.skipif(not (CHROMIUM and AXE.is_file()), reason="Chromium is not on the PATH, or OTOLITH_AXE is not set")
@pytest.mark.parametrize("width", [1280, 375])
def test_axe_finds_no_fault_in_the_web_page(rendered: Path, tmp_path: Path, width: int) -> None:
    page = (rendered / "out" / "report.html").read_text(encoding="utf-8")
    (tmp_path / "page.html").write_text(page.replace("</body>", _CHECK), encoding="utf-8")
    (tmp_path / "host.html").write_text(_HOST.replace("WIDTH", str(width)), encoding="utf-8")
    shutil.copyfile(AXE, tmp_path / "axe.js")
    found = printed_by(tmp_path / "host.html", tmp_path)
    assert found["faults"] == []
    assert {"color-contrast", "image-alt", "th-has-data-cells"} <= set(found["passed"])
    assert found["overflow"] == 0
    assert found["figure"] >= 400 * 96 / 72  # once enlarged, no smaller than in print
