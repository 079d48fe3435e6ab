"""The report as a PDF, by one of the theme's Typst templates."""

import shutil
from pathlib import Path

from otolith.errors import OtolithError
from otolith.typesetting import _pandoc
from otolith.typesetting._assemble import Report
from otolith.typesetting._inlining import Warn
from otolith.typesetting._measuring import measured
from otolith.typesetting._pagination import paginate, planned
from otolith.typesetting._typst_calls import INPUT, LIBRARIES, Writer


def pdf_file(report: Report, root: Path, warn: Warn, template: str = "report.typ") -> bytes:
    import typst

    file, fonts = root / "report.typ", [str(root / INPUT / "fonts")]
    file.write_bytes(_pandoc.to_typst(typst_source(report, root, warn, template), report.theme / template))
    try:
        return typst.compile(
            str(file), root=str(root), font_paths=fonts, ignore_system_fonts=True, pdf_standards=["ua-1"]
        )
    except typst.TypstError as error:
        raise OtolithError(f"Typst could not typeset the report:\n{error.diagnostic[:2000]}") from None


def typst_source(report: Report, root: Path, warn: Warn, template: str = "report.typ") -> str:
    """The tree as JSON, with the files that it needs copied below `root`. Other templates set their own pages."""
    folder = root / INPUT
    (folder / "fonts").mkdir(parents=True, exist_ok=True)
    for font in _pandoc.font_folder().glob("*.ttf"):
        if font.name.startswith(("DejaVuSans.", "DejaVuSans-", "STIXGeneral", "LastResort")):
            shutil.copyfile(font, folder / "fonts" / font.name)
    shutil.copytree(report.theme, folder / "theme", dirs_exist_ok=True, copy_function=shutil.copyfile)
    for name in LIBRARIES:
        shutil.copyfile(_pandoc.SCRIPTS / name, folder / name)
    blocks = report.blocks
    if template == "report.typ":
        sizes = measured(report, root)
        if not sizes:
            warn("raw Typst code keeps the PDF's pages from being planned, so they may have gaps.")
        blocks = planned(*sizes) if sizes else paginate(blocks)
    return Writer(folder).source(report, blocks)
