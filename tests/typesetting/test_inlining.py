"""The web page is one file."""

import pytest

from otolith.typesetting import typeset
from otolith.typesetting._inlining import Inliner

# As Quarto writes them for any Python cell that shows HTML, but for the host.
FOR_WIDGETS = """\
<script src="https://example.org/npm/jquery@3.5.1/dist/jquery.min.js" crossorigin="anonymous"></script>\
<script src="https://example.org/npm/requirejs@2.3.6/require.min.js"></script>\
<script type="application/javascript">define('jquery', [],function() {return window.jQuery;})</script>"""


def test_local_files_go_in_and_remote_ones_go_out(tmp_path):
    (tmp_path / "a.js").write_text("go()", encoding="utf-8")
    (tmp_path / "a.css").write_text('@import "b.css"; /* url(c.png) */ p { color: red }', encoding="utf-8")
    (tmp_path / "b.css").write_text("@import url(a.css); b { background: url('dot.png') }", encoding="utf-8")
    (tmp_path / "dot.png").write_bytes(b"dot")
    untouched = '<script>show(\'<img src="a.png">\')</script><a href="https://example.org">A link</a>'
    page = (
        f'{FOR_WIDGETS}<script src="a.js"></script><link rel="stylesheet" href="a.css">{untouched}'
        '<img src="https://example.org/a.png" alt="A"><script type="module">import "https://example.org/b"</script>'
    )
    assert Inliner((warnings := []).append).page(page, [tmp_path]) == (
        '<script src="data:text/javascript;base64,Z28oKQ=="></script>'
        '<style> b { background: url("data:image/png;base64,ZG90") }  p { color: red }</style>'
        f'{untouched}<img alt="A">'
    )
    assert [warning.split("lacks ")[1].split(". ")[0] for warning in warnings] == [
        "https://example.org/a.png",
        "https://example.org/b",
    ]


def test_an_address_that_the_authors_typed_stays_with_a_warning(project):
    emblem = '<img src="https://example.org/emblem.png" alt="Emblem">'
    template = project / "theme" / "report.html"
    template.write_text(template.read_text(encoding="utf-8").replace("<body>", f"<body>{emblem}"), encoding="utf-8")
    with pytest.warns(UserWarning, match="loads https://example.org/emblem.png"):
        (page,) = typeset(project, project / "document", project / "text", project / "out", ["html"])
    assert emblem in page.read_text(encoding="utf-8")
