"""Opening a page in Chromium."""

import json
import os
import re
import shutil
import subprocess
from html import unescape
from pathlib import Path

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), "")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
_OPTIONS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --virtual-time-budget=60000 --dump-dom"
)
if hasattr(os, "geteuid") and os.geteuid() == 0:
    _OPTIONS += " --no-sandbox"  # Chromium does not start as root without it
# The policy stops each request for anything outside the page, and reports it.
_WATCH = """<head><meta http-equiv="Content-Security-Policy" content="default-src data: 'unsafe-inline' 'unsafe-eval'">
<script>const asked = [];
addEventListener("securitypolicyviolation", (event) => asked.push(event.blockedURI));
addEventListener("load", () => setTimeout(() => {
  const result = (() => { SCRIPT })();
  document.body.replaceChildren(document.createElement("pre"));
  document.body.firstChild.textContent = JSON.stringify({ asked, result });
}, 500))</script>"""


def printed_by(page: Path, scratch: Path):
    """The JSON that the page's scripts leave in its first <pre>."""
    command = [CHROMIUM, *_OPTIONS.split(), f"--user-data-dir={scratch / 'profile'}", page.as_uri()]
    dumped = subprocess.run(command, check=True, capture_output=True, encoding="utf-8", timeout=300).stdout
    return json.loads(unescape(re.findall(r"<pre>(.*?)</pre>", dumped, re.DOTALL)[0]))


def seen_in_browser(page: Path, script: str, scratch: Path) -> dict:
    """The addresses that the page "asked" for, and the "result" of a script that runs once it is loaded."""
    watched = page.read_text(encoding="utf-8").replace("<head>", _WATCH.replace("SCRIPT", script), 1)
    (scratch / "watched.html").write_text(watched, encoding="utf-8")
    return printed_by(scratch / "watched.html", scratch)
