"""Runs every example, and makes its page, report, animation and picture for the site."""

import itertools
import re
import subprocess
import tempfile
from pathlib import Path

from mkdocs.exceptions import PluginError

EXAMPLES = sorted((Path(__file__).resolve().parents[2] / "examples").glob("*.yaml"))
ROW = re.compile(r"^\| \[(.*?)\]\(\.\./examples/(\w+)\.yaml\) \| (.*?) \| (.*?) \|\n", re.M)
TABLE = re.compile(r"^\| example \|.*\n\|[-|]+\n((?:\|.*\n)+)", re.M)


def picture(report: str) -> str | None:
    """The report's diagram or map as a file of its own, if it has either."""
    found = re.search(r'<div class="(diagram|map)[^>]*><svg([^>]*)>(.*?)</svg></div>', report, re.S)
    if not found:
        return None
    kind, attributes, drawing = found.groups()
    style = report.partition("<style>")[2].partition("</style>")[0]
    frame = re.findall(r'viewBox="([^"]*)"', attributes) or ["0 0 " + " ".join(re.findall(r"\d+", attributes))]
    width, height = frame[0].split()[2:]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="{kind}" viewBox="{frame[0]}" width="{width}" '
        f'height="{height}" font-family="Segoe UI, Inter, Roboto, Helvetica Neue, Arial, sans-serif" '
        f'style="color: var(--ink)"><style><![CDATA[{style}]]></style>{drawing}</svg>'
    )


def buttons(stem: str) -> str:
    return f"[Report]({stem}-report.html){{.md-button}} [Animation]({stem}-animation.html){{.md-button}}"


def page(example: Path, table: str, has_picture: bool) -> str:
    name, model = example.stem, example.read_text(encoding="utf-8")
    comment = itertools.takewhile(lambda line: line.startswith("#"), model.splitlines())
    purpose = re.split(r" Try:| docs/", " ".join(line.lstrip("# ") for line in comment))[0]
    parts = [
        "# Example: " + re.findall(r"^name: (.*)", model, re.M)[0],
        purpose,
        f"![A diagram of the model]({name}.svg)" if has_picture else "",
        buttons(name) + " [All examples](../gallery.md){.md-button}",
        f"```sh\nsaltus new {name}\nsaltus run {name}.yaml --report report.html --animation animation.html\n```",
        f"## The model\n\n```yaml\n{model}```",
        f"## The results {{data-search-exclude}}\n\n```text\n{table}```",
    ]
    return "\n\n".join(parts) + "\n"


def files(saltus: Path) -> dict[str, str]:
    """The text of each file, by its place in the site."""
    made = {}
    for example in EXAMPLES:
        name = example.stem
        with tempfile.TemporaryDirectory() as folder:
            # These are the commands that the page shows, and so those that the report says will repeat it.
            run = ["run", example.name, "--report", "report.html", "--animation", "animation.html"]
            for arguments in (["new", name], run):
                done = subprocess.run([saltus, *arguments], cwd=folder, capture_output=True, encoding="utf-8")
                if done.returncode != 0:
                    raise PluginError(f"saltus {' '.join(arguments)} failed:\n{done.stderr}")
            for kind in ("report", "animation"):
                made[f"examples/{name}-{kind}.html"] = Path(folder, f"{kind}.html").read_text(encoding="utf-8")
        if drawing := picture(made[f"examples/{name}-report.html"]):
            made[f"examples/{name}.svg"] = drawing
        made[f"examples/{name}.md"] = page(example, done.stdout + done.stderr, drawing is not None)
    return made


def with_cards(summary: str, made: dict[str, str]) -> str:
    """docs/gallery.md, with a card in place of each row of its tables."""

    def card(row: re.Match[str]) -> str:
        title, name, question, shows = row.groups()
        stem = f"examples/{name}"
        parts = [
            f"### [{title}]({stem}.md)",
            f"{question} *{shows}.*",
            f"[![A diagram of the model]({stem}.svg)]({stem}.md)" if f"{stem}.svg" in made else "",
            f"[Model]({stem}.md){{.md-button}} {buttons(stem)}",
        ]
        return '<div class="example" markdown>\n\n' + "\n\n".join(parts) + "\n\n</div>\n\n"

    summary = re.sub(r"(?m)^On \[the manual's site\].*\n", "", summary)  # It is for readers of the repository.
    return TABLE.sub(lambda table: ROW.sub(card, table[1]), summary)
