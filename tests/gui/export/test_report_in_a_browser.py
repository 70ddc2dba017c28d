"""The lab report, as Chromium shows it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from qviz.cli import main
from tests.helpers import ROOT

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
HOSTILE = "<script>document.title = 'ran'</script> & <b>co</b>"
# A page that opens the report at a desk's width and at a phone's, and notes what it finds.
PROBE = """
<iframe src="report.html" width="1200"></iframe><iframe src="report.html" width="400"></iframe>
<script>
onload = () => {
  const seen = [...document.querySelectorAll("iframe")].map(({contentDocument: page}) => {
    const all = name => [...page.querySelectorAll(name)];
    return {
      title: page.title,
      headings: all("h1, h2").map(each => each.textContent),
      pictures: all("img").map(each => each.naturalWidth),
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      fetched: page.defaultView.performance.getEntriesByType("resource").length,
      tables: all("table").map(t => [...t.rows].map(r => [...r.cells].map(c => c.innerText))),
    };
  });
  document.body.innerHTML = "<pre></pre>";
  document.querySelector("pre").textContent = JSON.stringify(seen);
};
</script>
"""


def shown(folder):
    (folder / "probe.html").write_text(PROBE, encoding="utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync allow-file-access-from-files dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        BROWSER,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={folder / 'profile'}",
    ]
    page = subprocess.run(
        [*command, (folder / "probe.html").as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        check=True,
    )
    return json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", page.stdout, re.DOTALL)[1]))


@pytest.mark.skipif(not (BROWSER or os.environ.get("QVIZ_EXPECT_BROWSER")), reason="no Chromium")
def test_the_report_shows_whole_with_one_unit_to_a_column(tmp_path):
    text = (ROOT / "examples" / "surgery.toml").read_text(encoding="utf-8")
    text = text.replace("A walk-in surgery", HOSTILE).replace("A second nurse", "<i>Two</i> nurses")
    (tmp_path / "model.toml").write_text(text, encoding="utf-8")
    with pytest.raises(SystemExit):
        main(["run", str(tmp_path / "model.toml"), "--export", str(tmp_path / "report.html")])
    wide, narrow = shown(tmp_path)
    assert wide["title"] == HOSTILE
    assert wide["headings"] == [HOSTILE, "Model", "Scenarios", "Results", "Model file"]
    assert len(wide["pictures"]) == 3
    assert all(wide["pictures"])
    assert (wide["overflow"], narrow["overflow"], wide["fetched"]) == (0, 0, 0)
    assert ["<i>Two</i> nurses", "nurses = 2"] in wide["tables"][1]
    for headings, *rows in wide["tables"][2:]:
        assert {len(row) for row in rows} == {len(headings)}
        for at, heading in enumerate(headings):
            if at and heading not in ("Unit", "Verdict"):
                assert all(re.fullmatch(r"[-+−–≈\d.,e± ]*", row[at]) for row in rows), heading
        if "Unit" in headings:
            assert len({row[1] for row in rows} & {"s", "min", "h"}) <= 1
