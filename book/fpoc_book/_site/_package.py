"""The package as a zip that pip installs, so that a site offers its code wherever it is published.

It leaves out book/course, because the labs' sources hold their answers.
"""

import zipfile
from pathlib import Path

import fpoc
import fpoc_book
from fpoc._support.files import SOURCES
from fpoc_book._site._sources import source_files


def write_package(path: Path) -> None:
    """Write the files at their places in the repository, whether this is a clone or an installed package."""
    sources = [Path("pyproject.toml"), Path("LICENSE"), *source_files(SOURCES)]
    sources += [file.relative_to(SOURCES) for file in SOURCES.glob("book/results/*.sqlite")]
    members = {file: SOURCES / file for file in sources if not file.is_relative_to("book/course")}
    for place, package in ("fpoc", fpoc), ("book/fpoc_book", fpoc_book):
        members |= {Path(place, file): Path(package.__path__[0], file) for file in _code(package.__path__[0])}

    with zipfile.ZipFile(path, "w", strict_timestamps=False) as archive:
        for name, file in sorted(members.items()):
            # The stored runs are compressed already.
            method = zipfile.ZIP_STORED if file.suffix == ".sqlite" else zipfile.ZIP_DEFLATED
            archive.write(file, Path("fpoc", name), method)


def _code(folder: str) -> list[Path]:
    files = [file.relative_to(folder) for file in Path(folder).rglob("*") if file.is_file()]
    return [file for file in files if not {"_sources", "__pycache__"} & set(file.parts)]
