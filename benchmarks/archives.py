"""Runs of other programs with archived results, each imported and refitted here."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import otolith
from otolith.importing.asap3 import read_asap3
from otolith.importing.asap3.constants import in_asap_terms
from otolith.importing.asap3.sources import sources_of

KLB = 0.45359237  # tonnes
HADDOCK_MONTHS = (0.292, 0.75, 0.167, 0.292)  # of the archived run; its input file has others


class Archive(NamedTuple):
    label: str
    file: str  # below the folder of archives; its first part is the format
    results: dict[str, str]  # as printed; BAM's MSY is in 1000 lb
    note: str = ""
    months: tuple[float, ...] = ()


def _bam(label: str, folder: str, *printed: str, file: str = "bam.rdat", note: str = "") -> Archive:
    names = ("f_msy", "msy", "ssb_msy", "objective")
    return Archive(label, f"bam/{folder}/{file}", dict(zip(names, printed, strict=False)), note)


ARCHIVES = (
    _bam("Snowy grouper", "snowy_grouper", "0.1014", "531.988", "1907.966", "12828.463"),
    _bam("Red porgy", "red_porgy", "0.18", "531.367", "2883.71"),
    _bam("Tilefish", "tilefish", "0.282", "541.623", "19.913"),
    _bam("Gag", "gag", "0.3679", "1455.102", "1563.904"),
    _bam("Scamp", "scamp", "0.2215", "216.199", "1960.175"),
    _bam("Black sea bass", "black_sea_bass", "0.3639", "1100.55", "314.9633", file="endyr2015-bam.rdat"),
    _bam("Cobia", "cobia", "0.6934", "4617.027", "3507.387", note="At 40% SPR."),
    Archive("Menhaden", "bam/menhaden/bam.rdat", {"f_msy": "3.101", "ssb_msy": "824281.8"}, "At 30% SPR."),
    _bam("Spanish mackerel", "spanish_mackerel", "0.5161", "8210.191", "6405.874"),
    Archive(
        "Spanish mackerel",
        "bam/spanish_mackerel/bam.rdat",
        {"f_status": "0.7680532"},
        "The archived total F leaves out the handline fleet.",
    ),
    Archive("Simple example", "asap3/simple/asap_simple.dat", {"objective": "984.405", "ssb": "1786.37"}),
    Archive("Yellowtail flounder", "asap3/gb_yellowtail/GBYT.dat", {"objective": "5133.461", "ssb": "3152.809"}),
    Archive(
        "Haddock",
        "asap3/wham_base3/BASE_3.DAT",
        {"objective": "14446.71", "ssb": "575636.9"},
        "With the index months that the archived run used.",
        HADDOCK_MONTHS,
    ),
    Archive(
        "Haddock, as its file stands",
        "asap3/wham_base3/BASE_3.DAT",
        {"objective": "14446.71", "ssb": "575636.9"},
        "The file's index months are not those of the archived run.",
    ),
    Archive("Eastern bluefin tuna", "vpa2box/bft_east_2010/bfte2010.c1", {"objective": "22.75", "ssb": "138104"}),
    Archive(
        "Eastern bluefin tuna, 2017",
        "vpa2box/bft_east_2017/bfte2017.c1",
        {"objective": "-60.14", "ssb": "475146"},
        "The archived result rests on the program's solver tolerance.",
    ),
    Archive(
        "Yellowfin tuna",
        "vpa2box/yft_2008_run5/yft2008.ctl",
        {"objective": "-25.06", "ssb": "179806"},
        "The archived search stopped short of this lower minimum.",
    ),
    Archive(
        "Northern albacore",
        "aspic/albacore_north_run6/aspic.inp",
        {"objective": "14.92913", "msy": "36221.8", "f_msy": "0.08011"},
    ),
    Archive("Bigeye tuna", "aspic/bigeye_run3/aspic.inp", {"objective": "6.70373", "msy": "84220", "f_msy": "0.1322"}),
    Archive("Blue marlin", "aspic/blue_marlin_cont/bumcont1bbot.inp", {"msy": "2705", "f_msy": "0.0541"}),
)


def _ours(archive: Archive, file: Path, program: str) -> tuple[dict[str, float], str]:
    with tempfile.TemporaryDirectory() as temporary:
        otolith.import_assessment(program, file, folder := Path(temporary) / "stock")
        assessment = otolith.load(folder)
    months = zip(assessment.settings.indices, archive.months, strict=False)
    assessment = assessment.with_settings({f"indices.{name}.timing": (month - 1) / 12 for name, month in months})
    fit = otolith.estimate(assessment, jobs=2)
    ours = {**otolith.benchmarks(fit, assessment.settings), "objective": fit.objective, "ssb": fit.ssb[-2]}
    if program == "bam":
        ours["msy"] /= KLB
    if program == "asap3":
        dat = read_asap3(file)
        ours["objective"] = sum(in_asap_terms(fit.likelihood, dat, list(sources_of(dat))).values())
    return ours, fit.origin


def archived_rows(folder: Path) -> Iterator[dict[str, Any]]:
    """Each archived number beside ours. `ssb` is the last year's."""
    for archive in ARCHIVES:
        program = archive.file.partition("/")[0]
        ours, origin = _ours(archive, folder / archive.file, program)
        print(f"{program}: {archive.label}", flush=True)
        about = {"program": program, "run": archive.label, "origin": origin, "note": archive.note}
        for quantity, printed in archive.results.items():
            yield about | {"quantity": quantity, "published": float(printed), "ours": ours[quantity]}
