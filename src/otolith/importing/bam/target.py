"""The target that a BAM result's status refers to: MSY, or a proxy for it. The file lists several, and names none."""

import math
import re
from typing import NamedTuple

from otolith.importing.bam.rdat import Rdat
from otolith.settings.advice import percent

USUAL_PROXY = 0.3
_SEVEN_DIGITS = 2e-6
_NAMES = {  # the file's, at MSY and at a proxy, whose name fills the braces
    "f_status": (("Fend.Fmsy.mean",), ("Fend.{}.mean",)),
    "stock_status": (("SSBend.SSBmsy",), ("SSBend.SSB{}",)),
    "f_msy": (("Fmsy",), ("{}",)),
    "msst": (("msst",), ("msst.{}",)),
    "ssb_msy": (("SSBmsy",), ("SSB.{}",)),
    "msy": (("msy.klb", "msy.mt"), ("L.{}.klb", "L.{}.mt")),
    "b_msy": (("Bmsy",), ("B.{}",)),
    "r_msy": (("Rmsy",), ("R.{}",)),
    "d_msy_fish": (("Dmsy.knum",), ("D.{}.knum",)),
}


class Target(NamedTuple):
    name: str  # BAM's: Fmsy, F30, F40 or Fproxy
    spr: float | None = None

    @property
    def label(self) -> str:
        return f"F at {percent(self.spr)}% SPR" if self.spr else "F at MSY"

    @property
    def names(self) -> dict[str, tuple[str, ...]]:
        """What the file may call each of our quantities at this target."""
        names = {}
        for quantity, (at_msy, at_proxy) in _NAMES.items():
            names[quantity] = tuple(name.format(self.name) for name in at_proxy) if self.spr else at_msy
        return names

    def value(self, rdat: Rdat, quantity: str) -> float | None:
        """In the file's unit."""
        return rdat.benchmark(*self.names[quantity])


MSY = Target("Fmsy")


def proxies(rdat: Rdat) -> list[Target]:
    """Those for which the file has a spawning stock or an MSST. One that it calls its proxy comes first."""
    found = []
    if (level := rdat.benchmark("SPR.proxy.level")) and rdat.benchmark("SSB.Fproxy"):
        found.append(Target("Fproxy", level))
    for name in rdat.section("parms") | rdat.section("spr.brps"):
        match = re.fullmatch(r"(?:SSB|msst)\.(F(\d\d))", name)
        if match and rdat.benchmark(name):
            found.append(Target(match[1], int(match[2]) / 100))
    return list(dict.fromkeys(found))


def is_usual_fraction(rdat: Rdat, fraction: float) -> bool:
    """Whether an MSST could be this share of its target: one that the file lists, 1 - M, or a whole percentage."""
    usual = [value for name, value in rdat.section("parms").items() if name.startswith("smsy2msst")]
    usual += [1 - (rdat.benchmark("M.constant", "M.msst") or 0), round(fraction, 2)]
    return fraction < 1 and any(math.isclose(fraction, each, abs_tol=_SEVEN_DIGITS) for each in usual)


def proxy_behind_msst(rdat: Rdat) -> Target | None:
    """The proxy from which the file's MSST follows; None if it follows from MSY, or there is none."""
    if not (msst := rdat.benchmark("msst")):
        return None
    for proxy in proxies(rdat):
        if (own := proxy.value(rdat, "msst")) and math.isclose(own, msst, rel_tol=_SEVEN_DIGITS):
            return proxy
    for target in (MSY, *proxies(rdat)):
        if (spawners := target.value(rdat, "ssb_msy")) and is_usual_fraction(rdat, msst / spawners):
            return None if target == MSY else target
    return None


def grid_of(rdat: Rdat, target: Target) -> list[float]:
    """The Fs among which BAM sought the target; none if the file does not list them."""
    grid = rdat.find("pr.series", "F.spr") if target.spr else rdat.find("eq.series", "F.eq")
    return [] if grid is None else sorted(grid.tolist())


def on_grid_edge(rdat: Rdat, target: Target) -> bool:
    """BAM reports the end of its grid when the target lies beyond it."""
    grid, f = grid_of(rdat, target), target.value(rdat, "f_msy")
    return bool(grid and f and math.isclose(f, grid[-1], rel_tol=1e-6))
