"""One quantity has one number: in the README, on the pages and on the slides.

The pages are read through their stored outputs, which nbval compares with what the code gives.
"""

import re
from pathlib import Path

import nbformat
import pytest

import fpoc
from fpoc_book import replication
from fpoc_book._course import lecture

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")
FINDINGS = README.partition("## What we found\n\n")[2].partition("\n\n## ")[0]

NUMBER = r"\d+(?:[.,]\d+)*%?"
FIGURE = re.compile(rf"{NUMBER}(?: \[{NUMBER}, {NUMBER}\]| \({NUMBER} to {NUMBER}\)| of {NUMBER})?")
NO_FIGURES = re.compile(r"Algorithm 1|95% interval|\]\([^)]*\)")


def printed_on(page):
    cells = nbformat.read(ROOT / page, as_version=4).cells
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", ())]
    return " ".join(
        " ".join(data.get("text/markdown", data.get("text/plain", "")) for data in outputs).split()
    )


def unsupported(finding):
    """Return the figures of a finding that none of the pages it links to prints."""
    printed = " ".join(map(printed_on, re.findall(r"\]\((book/\w+\.ipynb)\)", finding)))
    return set(FIGURE.findall(NO_FIGURES.sub("", " ".join(finding.split())))) - set(FIGURE.findall(printed))


@pytest.mark.parametrize("finding", FINDINGS.split("\n- "), ids=lambda finding: finding[:30])
def test_each_figure_in_the_readme_is_printed_on_a_page_that_it_links_to(finding):
    assert FIGURE.search(finding)
    assert unsupported(finding) == set()


def test_a_figure_that_a_page_does_not_print_is_caught():
    assert unsupported("[It](book/index.ipynb) is 72, or 47 [42, 48].") == {"47 [42, 48]"}


def test_the_readmes_findings_fit_on_one_screen():
    assert len(FINDINGS.split()) < 400


@pytest.mark.parametrize(
    ("algorithm", "k", "cost", "name", "pages"),
    [
        ("maoc", 2, "42 [42, 48]", "maoc", ["index", "scorecard", "figure3"]),
        ("fpoc", 8, "50 [50, 53]", "fpoc8", ["index", "scorecard", "figure5"]),
    ],
)
def test_the_headline_costs_are_the_same_everywhere(algorithm, k, cost, name, pages):
    runs = replication.load(fpoc.four_rooms(), algorithm=algorithm, k=k)
    figures = replication.headline(runs).loc[algorithm, k]
    assert (figures.runs, f"{figures.cost:.0f}") == (80, cost)
    assert cost in FINDINGS
    assert [page for page in pages if cost not in printed_on(f"book/{page}.ipynb")] == []
    assert lecture.numbers()[f"{name}_cost"] == figures.cost.value
