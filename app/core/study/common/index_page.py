"""`index.html`: a study on one page, which needs no network and runs no script."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from ....version import __version__
from ...io.folders import cache_folder, data_folder
from ...io.own_files import SUMMARY
from ...night.provenance import COLUMN
from ...results.publication import PaperCell, PaperTable
from ...results.word import xml_text
from .wording import grouped

if TYPE_CHECKING:
    from .output import StudyOutput

_POLICY = "default-src 'none'; img-src 'self' file: data:; style-src 'unsafe-inline'"
_TOGETHER = {"tables.docx": "Word", "tables.xlsx": "Excel", "tables.tex": "LaTeX"}
_OPEN_TABLE_ROWS = 40
_FOLDER_OF_ERROR = re.compile(
    r"(?:(?<=>)|(?<=[:.] ))(?:[A-Za-z]:)?[/\\](?! )(?:(?!: )[^<\n])*[/\\](?=[^/\\<\n]*: )"
)
"""An error begins with its file and a colon, and that file may be one that was never found."""


@dataclass(frozen=True)
class ShownFigure:
    title: str
    caption: str
    source: str
    """The address of a picture that browsers show."""
    width_mm: float
    files: Sequence[str]


def index_html(
    output: "StudyOutput[object]", figures: Sequence[ShownFigure], names: Sequence[str]
) -> str:
    """`names` are all files of the study."""
    tables = output.paper_tables
    placed = {name for figure in figures for name in figure.files}
    placed |= {f"{table.name}.{kind}" for table in tables for kind in ("csv", "tex")}
    sections = {
        "Main finding": _paragraphs(output.finding),
        "Left out": _left_out(output.left_out),
        "Notices": _list(map(_text, output.notices)) or "<p>There are none.</p>",
        "Figures": "".join(_figure(number, f) for number, f in enumerate(figures, 1)),
        "Tables": _tables(tables),
        "Methods": _paragraphs(output.methods.split("\n")),
        "Files": _files(name for name in (*names, SUMMARY) if name not in placed),
    }
    shown = {
        title: (title.lower().replace(" ", "-"), _without_folders(body, output.inputs))
        for title, body in sections.items()
        if body
    }
    marks = ("Synthetic data" * bool(output.summary.get("synthetic")), output.summary.get(COLUMN))
    style = files("pulsewake.resources").joinpath("study_page.css").read_text("utf-8")
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(output.title)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
        f"<header><h1>{_text(output.title)}</h1>",
        *(f'<p class="mark">{_text(mark)}</p>' for mark in marks if mark),
        "</header>\n<nav>",
        *(f'<a href="#{key}">{title}</a>' for title, (key, _) in shown.items()),
        "</nav>\n<main>",
        *(
            f'<section id="{key}"><h2>{title}</h2>\n{body}</section>'
            for title, (key, body) in shown.items()
        ),
        f"</main>\n<footer>Pulsewake {__version__}</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _without_folders(html: str, inputs: Iterable[Path]) -> str:
    """Files go by their names alone: the page is passed on, and a folder can name a person."""
    places = {*(path.absolute().parent for path in inputs), data_folder(), cache_folder()}
    folders = {f for place in places for f in (place, *place.parents) if f != f.parent}
    known = sorted((_text(f"{folder}{os.sep}") for folder in folders), key=len, reverse=True)
    in_sentence = rf"(?<![\w/+])(?:{'|'.join(map(re.escape, known))})"
    return re.sub(in_sentence, "", _FOLDER_OF_ERROR.sub("", html))


def _text(text: str) -> str:
    return escape(xml_text(text))


def _link(name: str, text: str = "") -> str:
    return f'<a href="{quote(name)}">{_text(text or name)}</a>'


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{_text(text)}</p>\n" for text in texts if text.strip())


def _list(items: Iterable[str], kind: str = "plain") -> str:
    inner = "".join(f"<li>{item}</li>\n" for item in items)
    return inner and f'<ul class="{kind}">\n{inner}</ul>'


def _files(names: Iterable[str]) -> str:
    said = "<p>Each figure and table above links to its own. These are the others.</p>"
    return said + _list(map(_link, sorted(names)), "files")


def _left_out(left_out: Iterable[tuple[str, str]]) -> str:
    by_reason = grouped((why, who) for who, why in left_out)
    items = (f"<b>{_text(', '.join(who))}</b>: {_text(why)}" for why, who in by_reason.items())
    return _list(items) or "<p>Nobody was left out.</p>"


def _figure(number: int, figure: ShownFigure) -> str:
    *images, numbers, caption = figure.files
    links = [_link(name, name.rpartition(".")[2].upper()) for name in images]
    links += [_link(numbers, "Numbers"), _link(caption, "Caption")]
    return (
        f'<figure><img src="{figure.source}" alt="{_text(figure.title)}" '
        f'style="width: {1.25 * figure.width_mm:g}mm">\n'
        f"<figcaption><b>Figure {number}.</b> {_text(figure.caption)}\n"
        f'<span class="links">{" ".join(links)}</span></figcaption></figure>\n'
    )


def _tables(tables: Sequence[PaperTable]) -> str:
    if not tables:
        return ""
    links = " ".join(_link(name, text) for name, text in _TOGETHER.items())
    each = (line for number, table in enumerate(tables, 1) for line in _table(number, table))
    return "\n".join((f'<p>All in one file: <span class="links">{links}</span></p>', *each))


def _table(number: int, table: PaperTable) -> Iterator[str]:
    def cell(at: int, inner: str, tag: str = "td") -> str:
        kind = ' class="label"' * (at < table.labels)
        return f"<{tag}{kind}>{inner}</{tag}>"

    spans, headings = table.split_headings()
    yield f'<details id="{_text(table.name)}"{" open" * (len(table.rows) <= _OPEN_TABLE_ROWS)}>'
    yield f"<summary><b>Table {number}.</b> {_text(table.title)}</summary>"
    yield '<div class="wide"><table><thead>'
    if spans:
        above = (f'<th colspan="{count}">{_text(text)}</th>' for text, count in spans)
        yield f'<tr class="spans">{"".join(above)}</tr>'
    yield f"<tr>{''.join(cell(at, _text(text), 'th') for at, text in enumerate(headings))}</tr>"
    yield "</thead><tbody>"
    for row in table.cells():
        yield f"<tr>{''.join(cell(at, _value(value)) for at, value in enumerate(row))}</tr>"
    links = f"{_link(f'{table.name}.csv', 'CSV')} {_link(f'{table.name}.tex', 'LaTeX')}"
    yield f'</tbody></table></div>\n<p class="notes">{_text(" ".join(table.notes))}'
    yield f'<span class="links">{links}</span></p></details>'


def _value(cell: PaperCell) -> str:
    text = f"<b>{_text(cell.text)}</b>" if cell.bold else _text(cell.text)
    return f"{text}<sup>{_text(cell.mark)}</sup>" if cell.mark.strip("*") else text + cell.mark
