"""Fixtures for the tests of pictures and HTML reports."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def in_browser(write):
    """Opens p.html in Chromium, runs the JavaScript in it, and gives what that returns."""

    def in_browser(script, width=1000):
        browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
        if browser is None:
            pytest.skip("Chromium is not installed")
        probe = f"""<script>
        const get = (id) => document.getElementById(id);
        const set = (id, value, event) => {{ get(id).value = value; get(id).dispatchEvent(new Event(event)); }};
        const cells = (id) => [...get(id).rows].map((row) => [...row.cells].map((cell) => cell.textContent));
        document.body.dataset.answer = JSON.stringify((() => {{ {script} }})());
        </script>"""
        page = write("probe.html", Path("p.html").read_text("utf-8") + probe).resolve()
        flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
        flags += " --disable-component-update" + " --no-sandbox" * (os.geteuid() == 0)
        flags += f" --window-size={width},800"
        command = [browser, *flags.split(), f"--user-data-dir={page.parent}/profile", "--dump-dom", page.as_uri()]
        dom = subprocess.run(command, capture_output=True, text=True, timeout=90).stdout
        return json.loads(html.unescape(re.search(r'data-answer="([^"]*)"', dom)[1]))

    return in_browser
