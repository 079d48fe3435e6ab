"""Zip files: written so that the same files give the same bytes, and read as coming from anyone."""

import io
import re
import stat
import zipfile
import zlib
from collections import Counter
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.inputs.snapshot import Files

LARGEST_BYTES, MOST_ENTRIES = 2**30, 20_000  # unpacked; a usual package is a hundredth of either
_UNSAFE_PART = re.compile(
    r'|.*[\x00-\x1f<>:"|?*\\].*|.*[. ]|(con|prn|aux|nul|com\d|lpt\d)(\..*)?', re.IGNORECASE | re.DOTALL
)


def zipped(files: Files) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return content.getvalue()


def unportable(files: Files) -> list[str]:
    """The names that some system could not unpack."""
    spellings = Counter(name.casefold() for name in files)
    return [
        name for name in files if spellings[name.casefold()] > 1 or any(map(_UNSAFE_PART.fullmatch, name.split("/")))
    ]


def _refusals(entries: list[zipfile.ZipInfo]) -> list[str]:
    causes, seen = [], set()
    if len(entries) > MOST_ENTRIES:
        return [f"it has {len(entries):,} entries, more than the limit of {MOST_ENTRIES:,}."]
    if (size := sum(entry.file_size for entry in entries)) > LARGEST_BYTES:
        causes.append(f"it would unpack to {size:,} bytes, more than the limit of {LARGEST_BYTES:,}.")
    for entry in entries:
        name = entry.orig_filename.removesuffix("/")
        if any(_UNSAFE_PART.fullmatch(part) for part in name.split("/")):
            causes.append(f"the entry {name!r} would land outside the package's folder, or cannot be a file's name.")
        elif stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR):
            causes.append(f"the entry {name!r} is a link or a device, not a file.")
        elif name.casefold() in seen:
            causes.append(f"the entry {name!r} appears twice.")
        elif entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            causes.append(f"the entry {name!r} is compressed in an unusual way.")
        seen.add(name.casefold())
    return causes


def unpack(file: Path, folder: Path) -> Path:
    """Unpack a review package, and return the folder of its bag."""
    try:
        with zipfile.ZipFile(file) as archive:
            if causes := _refusals(archive.infolist()):
                raise InputError(*(InputProblem(str(file), f"refused: {cause}") for cause in causes))
            # The reader stops at each entry's stated size, so a false one cannot get past the limit.
            archive.extractall(folder)
    except FileNotFoundError:
        raise InputError(InputProblem(str(file), "the file does not exist.")) from None
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise InputError(InputProblem(str(file), f"this is not a sound zip file: {error}.")) from None
    bags = [found.parent for pattern in ("bagit.txt", "*/bagit.txt") for found in folder.glob(pattern)]
    if len(bags) != 1:
        raise InputError(
            InputProblem(str(file), "this is not a review package: it does not hold exactly one bagit.txt.")
        )
    return bags[0]
