"""The docs' links lead somewhere, and every public C++ name is in the reference and is pinned."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
HEADERS = [path for path in sorted((ROOT / "include").rglob("*.hpp")) if path.parent.name != "detail"]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each relative link."""
    targets = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [((page.parent / name).resolve() if name else page, anchor) for name, anchor in targets]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def public_names(header):
    """The types and functions at namespace scope, which clang-format starts in the first column."""
    text = re.sub(r"namespace detail \{\n.*;\n\}\n", "", header)  # One declaration, with no closing comment.
    text = re.sub(r"(?s)namespace detail \{.*?// namespace detail", "", text)
    text = re.sub(r"\[\[.*?\]\] |//.*", "", text)
    types = re.findall(r"(?m)^(?:class|struct|enum class|using) (\w+) ", text)
    return {*types, *re.findall(r"(?m)^(?!static_assert)\w[^(=\n]* (\w+)\(", text)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), target


def linked_from(page):
    return {target for target, _ in links(page)}


def test_every_page_is_within_three_links_of_the_readme():
    reached = {PAGES[0]}
    for _ in range(3):
        reached |= {target for page in reached & set(PAGES) for target in linked_from(page)}
    assert set(PAGES) - reached == set()


def test_every_page_is_in_the_site_s_navigation():
    listed = re.findall(r"(?m) (\S+\.md)$", (ROOT / "mkdocs.yml").read_text(encoding="utf-8"))
    assert set(PAGES[1:]) - {ROOT / "docs" / name for name in listed} == set()


@pytest.mark.parametrize(
    ("page", "pattern"), [("docs/how-to/index.md", "docs/how-to/*.md"), ("docs/gallery.md", "examples/*.yaml")]
)
def test_a_list_is_complete(page, pattern):
    assert set(ROOT.glob(pattern)) - linked_from(ROOT / page) - {ROOT / page} == set()


def test_the_reference_has_every_header():
    assert set(HEADERS) - linked_from(ROOT / "docs/reference/library-reference.md") == set()


def test_every_public_name_is_in_the_reference_and_is_pinned():
    names = set().union(*(public_names(path.read_text(encoding="utf-8")) for path in HEADERS))
    assert names >= {"Event", "Simulation", "Holding", "Resource", "Phase", "delay", "run_search", "acquire_all"}
    assert names - set(re.findall(r"`(\w+)`", prose(ROOT / "docs/reference/library-reference.md"))) == set()
    pins = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests/released").glob("*.cpp"))
    assert names - set(re.findall(r"\w+", pins)) == set()
