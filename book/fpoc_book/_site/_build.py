"""The steps of a build. They work in folders of their own, so a failure leaves the last site in place."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from nbformat.v4 import new_markdown_cell, new_notebook

from fpoc._support.errors import InputError
from fpoc._support.files import as_path
from fpoc_book._site import _cache, _downloads, _package, _sources
from fpoc_book._site._cache import Cache
from fpoc_book._site._inputs import Watch, digest
from fpoc_book._site._kernels import environment
from fpoc_book._site._messages import BuildError
from fpoc_book._site._notebooks import as_text, run_all
from fpoc_book._site._pages import as_page
from fpoc_book._site._rendering import rendering

if TYPE_CHECKING:
    from fpoc_book._site._own_book import OwnBook  # only named, since it imports most of the library


def build_site(
    folder: Path | str, *, retrain: bool, only: Sequence[str], overwrite: bool, own: "OwnBook | None" = None
) -> Path:
    """Do what `fpoc_book._site.build` says."""
    root = as_path(folder).resolve()
    _sources.write_sources(root, overwrite)
    pages = own.pages if own else _sources.contents(root)
    chosen = _sources.choose(only, pages)
    if {"labs", "teach"} & set(chosen) and not (root / "book/course").is_dir():
        raise InputError("the labs' sources are only in the repository, so the whole book is built from that")
    site = root / "_build" / (f"only/{'+'.join(chosen)[:100]}" if only else "html")
    site.parent.mkdir(parents=True, exist_ok=True)
    own_store = {"FPOC_SHIPPED": "0", "FPOC_STORE": str(root / "_build/store")} if retrain else {}
    variables = own_store | {"FPOC_FIGURES": "-"}  # each figure's SVG and CSV come back in its output
    if own:
        variables["PYTHONWARNINGS"] = "ignore::UserWarning"  # every page would repeat the problem's notes

    with (
        environment(**variables),
        _cache.opened(root / "_build/cache") as cache,
        tempfile.TemporaryDirectory(dir=root / "_build") as temporary,
    ):
        built = Path(temporary, "site")
        sources = {file: (root / file).read_bytes() for file in _sources.source_files(root)}
        if own:
            sources |= own.sources(chosen)

        # Training fills every core by itself, and two notebooks would train the same runs.
        may_train = "index" not in chosen if own else retrain
        workers = 1 if may_train else 2
        to_run = {name: file for name, file in chosen.items() if not own or file.suffix == ".ipynb"}
        for name, notebook in run_all(root, to_run, workers, own.parameters if own else None, cache=cache):
            if own:
                own.adapt(notebook)
            sources[pages[name]] = as_text(as_page(name, notebook, built)).encode()
            _downloads.write(name, notebook, built)
        for name in pages.keys() - {*chosen, "bibliography"}:
            sources[pages[name]] = _placeholder(name, pages[name]).encode()

        with rendering(sources, set(pages.values()), cache, is_whole=not only) as html:
            applications = _applications(root, list(chosen), cache, "only" if only else "all")  # meanwhile
            if Path("book/index.ipynb") in chosen.values():  # which links to it
                _package.write_package(built / "fpoc.zip")
        _add_missing(applications, built)
        _add_missing(html, built)

        absent = [name for name, file in chosen.items() if not (built / file.with_suffix(".html")).is_file()]
        if absent:
            raise BuildError(f"Jupyter Book wrote no page for {', '.join(absent)}")
        _write_index(built / "index.html", first=next(iter(chosen.values())))

        shutil.rmtree(site, ignore_errors=True)
        built.rename(site)
    return site / "index.html"


def _applications(root: Path, pages: list[str], cache: Cache, name: str) -> Path:
    """Return a folder that holds what these pages need beside them."""
    entry = f"applications/{name}"
    folder = cache.folder / entry
    if not cache.holds(entry, pages):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        watch = Watch()
        with watch.on():
            from fpoc_book._site._applications import add_applications  # it imports most of the library

            add_applications(root, folder, pages)
        made = {str(path): digest(path) for path in [folder, *folder.rglob("*")]}
        cache.keep(entry, pages, watch.files() | made)
    return folder


def _add_missing(source: Path, site: Path) -> None:
    """Copy to the site the files that it does not have. So our downloads prevail over Jupyter Book's."""
    files = [path.relative_to(source) for path in source.rglob("*") if path.is_file()]
    _sources.copy([file for file in files if not (site / file).exists()], source, site)


def _placeholder(name: str, file: Path) -> str:
    """Stand in for a page that this build leaves out, so that links to it still resolve."""
    text = f"# {name}\n\nThis build leaves this page out.\n"
    if file.suffix == ".ipynb":
        return as_text(new_notebook(cells=[new_markdown_cell(text, id="text")]))
    return text


def _write_index(path: Path, first: Path) -> None:
    address = first.with_suffix(".html").as_posix()
    path.write_text(
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>fpoc</title>\n'
        f'<link rel="icon" href="data:,"><meta http-equiv="refresh" content="0; url={address}">\n'
        f'<a href="{address}">Open the book</a></html>\n',
        encoding="utf-8",
    )
