"""What MkDocs does to the Markdown, which is written to be read in the repository too. See mkdocs.yml."""

import json
import os
import posixpath
import re
from pathlib import Path

import gallery
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
# Code is matched only so that it can be passed over.
CODE_OR_LINK = re.compile(r"(?s:```.*?```)|`[^`\n]*`|\[((?:[^][]|\[[^][]*\])*)\]\(([^)#\s:]+)(#[^)\s]*)?\)")
SEARCH_WORKER = "search/worker.js"
# One who searches most often has a task in mind.
SEARCH_BOOSTS = {"how-to/": 1.3, "examples/": 0.3, "changelog": 0.2, "architecture": 0.3, "development": 0.3}


def on_config(config: MkDocsConfig) -> None:
    config.extra["polyfills"] = [SEARCH_WORKER]  # In place of one that the offline plugin would fetch from the web.


def on_files(files: Files, config: MkDocsConfig) -> None:
    made = gallery.files(Path(os.environ.get("SALTUS") or ROOT / "build/release/bin/saltus").resolve())
    made["changelog.md"] = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    for name, content in made.items():
        files.append(File.generated(config, name, content=content, inclusion=InclusionLevel.NOT_IN_NAV))
    summary = files.src_uris["gallery.md"]
    summary.content_string = gallery.with_cards(summary.content_string, made)


def place_in_site(path: Path, files: Files, config: MkDocsConfig) -> str:
    """Where the site has a file of the repository. One that is no page is copied in, to be shown as text."""
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    name = path.relative_to(ROOT).as_posix()
    if page := {"README.md": "index.md", "CHANGELOG.md": "changelog.md"}.get(name):
        return page
    if path in gallery.EXAMPLES:
        return f"examples/{path.stem}.md"
    copy = f"source/{name}.txt".replace("/.", "/")
    if path.is_file() and copy not in files.src_uris:
        # The byte order mark is all that tells a browser the encoding.
        files.append(File.generated(config, copy, content=path.read_text(encoding="utf-8").encode("utf-8-sig")))
    return copy


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    name = page.file.src_uri
    folder = ROOT if name == "changelog.md" else (DOCS / name).parent
    for start, boost in SEARCH_BOOSTS.items():
        if name.startswith(start):
            page.meta["search"] = {"boost": boost}

    def relinked(found: re.Match[str]) -> str:
        text, target, anchor = found.groups("")
        if not target:
            return found[0]
        path = (folder / target).resolve()
        if path.is_dir():
            return f"{text} (`{path.relative_to(ROOT)}` in the sources)" if "/" not in text else text
        return f"[{text}]({posixpath.relpath(place_in_site(path, files, config), posixpath.dirname(name))}{anchor})"

    return CODE_OR_LINK.sub(relinked, markdown)


def on_post_build(config: MkDocsConfig) -> None:
    site = Path(config.site_dir)
    (worker,) = site.glob("assets/javascripts/workers/search.*.js")
    text = json.dumps(worker.read_text(encoding="utf-8"))
    script = Path(__file__).with_name("search.js").read_text(encoding="utf-8")
    (site / SEARCH_WORKER).write_text(f"{{\nconst searchWorker = {text};\n{script}}}\n", encoding="utf-8")
