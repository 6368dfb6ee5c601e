"""The wheel, installed outside the checkout. Its dependencies are borrowed, so nothing is downloaded."""

import json
import os
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import distributions
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import fpoc
from fpoc_book._site import _package, _sources

ROOT = Path(__file__).parents[1]
EXTRAS = [
    "IPython",
    "distributed",
    "gymnasium",
    "ipykernel",
    "jupyter_book",
    "nbformat",
    "pandas",
    "papermill",
    "seaborn",
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--target", folder / "site", wheel], check=True, capture_output=True)
    # A file in the way makes __pycache__ unwritable even for root, which ignores permissions.
    for package in (folder / "site").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    # An import of an extra now fails, as it does where the library is installed alone.
    (folder / "site/sitecustomize.py").write_text(f"import sys; sys.modules.update(dict.fromkeys({EXTRAS}))")
    return folder / "site"


def command(site, *words, **variables):
    home = str(site.parent / "home")
    variables |= {"PYTHONPATH": str(site), "HOME": home, "XDG_CACHE_HOME": home}
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | variables
    words = [sys.executable, next(site.glob("bin/fpoc*")), *words]
    return subprocess.run(words, cwd=site.parent, env=environment, capture_output=True, text=True)


def test_the_wheel_carries_the_book_and_its_results(site):
    results = [path.relative_to(ROOT) for path in ROOT.glob("book/results/*")]
    for file in [*_sources.source_files(ROOT), *results]:
        assert (site / "fpoc/_sources" / file).read_bytes() == (ROOT / file).read_bytes()
    (installed,) = distributions(path=[str(site)])
    assert (site / "fpoc/py.typed").exists() and (site / "fpoc/__init__.pyi").exists()
    assert (site / "fpoc_book/notebook/__init__.py").exists()
    assert not (site / "fpoc/_sources/book/fpoc_book").exists()
    assert installed.version == fpoc.__version__
    assert not {path.parts[0] for path in installed.files} & {"book", "docs", "tests"}


def test_the_sites_zip_makes_the_same_wheel_without_the_labs_answers(site, tmp_path):
    _package.write_package(tmp_path / "fpoc.zip")
    zipfile.ZipFile(tmp_path / "fpoc.zip").extractall(tmp_path)
    (wheel,) = WheelBuilder(str(tmp_path / "fpoc")).build(directory=str(tmp_path), versions=["standard"])
    ours, whole = (set(zipfile.ZipFile(file).namelist()) for file in (wheel, *site.parent.glob("*.whl")))
    missing = {name for name in whole - ours if not name.endswith("book/README.md")}
    assert missing == {name for name in whole if "/book/course/" in name} != set()
    assert ours <= whole


def test_the_library_works_alone_and_caches_outside_a_read_only_package(site):
    words = ["train", "--steps", "1e4", "--out", "options.npz"]
    first, second = (command(site, *words, NUMBA_DEBUG_CACHE="1") for _ in range(2))
    assert first.returncode == second.returncode == 0, first.stderr + second.stderr
    assert "data saved to" in first.stdout and str(site.parent / "home") in first.stdout
    assert "data loaded from" in second.stdout and "data saved to" not in second.stdout
    assert fpoc.load_options(site.parent / "options.npz").k == 2
    assert json.loads(command(site, "map", "four-rooms", "--json").stdout)["states"] == 104


def test_the_book_command_names_its_extra(site):
    done = command(site, "book", "my-book")
    assert done.returncode == 2 and ".[book]" in done.stderr and "Traceback" not in done.stderr
    assert not (site.parent / "my-book").exists()


@pytest.mark.parametrize(
    ("system", "machine"), [("linux", "x86_64"), ("darwin", "x86_64"), ("win32", "AMD64")]
)
def test_every_dependency_is_pinned_within_its_bounds(system, machine):
    def for_this_platform(lines):
        platform = {"sys_platform": system, "platform_machine": machine}
        listed = [Requirement(line) for line in lines if not line.startswith("#")]
        return [one for one in listed if one.marker is None or one.marker.evaluate(platform)]

    pins = for_this_platform((ROOT / "requirements.txt").read_text().splitlines())
    assert all([bound.operator for bound in pin.specifier] == ["=="] for pin in pins)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    del extras["lab"], extras["grade"]  # these have lock files of their own
    for group in [project["dependencies"], *extras.values()]:
        for wanted in for_this_platform(group):
            versions = [str(pin.specifier)[2:] for pin in pins if pin.name == canonicalize_name(wanted.name)]
            assert versions and all(version in wanted.specifier for version in versions), wanted
