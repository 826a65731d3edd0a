"""Setting the report's sections on pages, and writing them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...version import __version__
from ..analysis.analysis import Analysis
from ..errors import FileError
from ..figures.page import FigurePage
from ..figures.style import (
    Figure,
    FigureStyle,
    choose_embedding,
    drawing,
    new_figure,
    without_glyph,
)
from ..io.atomic import replacing
from ..model.progress import Progress, no_progress, progress_between
from ..model.scoring import EventKind
from ..night.provenance import automatic_mark
from .blocks import FAINT, NEW_PAGE, Block, BlockArea, stack
from .content import TITLE, Content, shortened
from .options import PAPERS, ReportOptions
from .sections import offered, report_blocks

_NOTICE = (
    "Pulsewake is research software, not a medical device. A qualified person must check these "
    "values against the recording."
)
_MARGIN_MM = 14.0
_TOP_MM = 12.0
_FOOT_MM = 17.0
_FONT_PT = 8.0
_PROOF_GAP = 14


@dataclass(frozen=True, eq=False)
class Proof:
    """The pages as one picture, for a preview."""

    pixels: NDArray[np.uint8]
    """RGBA, the pages one under the other."""
    pages: int
    offered: frozenset[str]
    """The sections that this night has something for."""
    warning: str


def check_target(path: Path) -> None:
    """The suffix also keeps a slip from replacing a recording."""
    if path.suffix.lower() != ".pdf" or path.is_dir():
        raise FileError(path, "is not the name of a PDF file", "Give one, such as report.pdf")


def write_report(
    analysis: Analysis, path: Path, options: ReportOptions, *, progress: Progress = no_progress
) -> int:
    """Returns the number of pages."""
    from matplotlib.backends.backend_pdf import PdfPages

    check_target(path)
    pages, style = report_pages(analysis, options, progress_between(progress, 0.0, 0.7))
    # Without the time of writing, the same night gives the same bytes.
    metadata = {"Title": TITLE, "Creator": "Pulsewake", "CreationDate": None}
    with replacing(path) as scratch, drawing(style), PdfPages(scratch, metadata=metadata) as pdf:
        choose_embedding(pages)
        for number, page in enumerate(pages):
            progress(0.7 + 0.3 * number / len(pages))
            pdf.savefig(page)
    return len(pages)


def report_pages(
    analysis: Analysis, options: ReportOptions, progress: Progress = no_progress
) -> tuple[list[Figure], FigureStyle]:
    pages, frame = _pages(Content(analysis, options), progress)
    return pages, frame.style


def proof(content: Content, width_px: float, progress: Progress = no_progress) -> Proof:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    pages, frame = _pages(content, progress)
    sheets = []
    with drawing(frame.style):
        for page in pages:
            progress(1.0)
            # Short events are truer when drawn large and then reduced.
            page.set_dpi(2 * width_px / page.get_figwidth())
            data, size = FigureCanvasAgg(page).print_to_buffer()  # type: ignore[no-untyped-call]
            sheet = np.asarray(Image.frombytes("RGBA", size, data).reduce(2))
            sheets += [sheet, np.zeros_like(sheet[:_PROOF_GAP])]
        sections = offered(content, frame)
    return Proof(np.vstack(sheets[:-1]), len(pages), sections, " ".join(warnings_of(content)))


def warnings_of(content: Content) -> Iterator[str]:
    """Where something that people wrote will not be printed."""
    typed = {"notes": content.text.comments, "interpretation": content.text.interpretation}
    for name, text in typed.items():
        if text.strip() and not content.shows(name):
            yield f"What was typed as {name} is left out with its section."
    options, events = content.options, content.night.scoring.events
    texts = [options.title, options.lab, *vars(options.patient).values()]
    texts += [*vars(content.text).values(), content.night.review.hypopnea_rule]
    texts += [part.name for part in content.night.review.parts]
    texts += [event.label for event in events if event.kind is EventKind.NOTE]
    if lacking := without_glyph("".join(texts)):
        yield (
            f"No installed font has {lacking[:8]!r}, which will print as boxes. Install one, such "
            "as Noto Sans CJK, and start Pulsewake again."
        )


def _pages(content: Content, progress: Progress) -> tuple[list[Figure], BlockArea]:
    width_mm, height_mm = PAPERS[content.options.paper.capitalize()]
    style = FigureStyle(width_mm=width_mm, font_pt=_FONT_PT)
    em_mm, figures = style.em_mm, []
    frame = BlockArea(style, (width_mm - 2 * _MARGIN_MM) / em_mm)
    with drawing(style):
        pages = _paged(report_blocks(content, frame), (height_mm - _TOP_MM - _FOOT_MM) / em_mm)
        for number, blocks in enumerate(pages, 1):
            progress(0.6 + 0.4 * (number - 1) / len(pages))
            page = FigurePage(new_figure(style, height_mm), width_mm / em_mm, height_mm / em_mm)
            stack(*blocks).draw(page, _MARGIN_MM / em_mm, _TOP_MM / em_mm)
            _draw_foot(page, frame, content, f"Page {number} of {len(pages)}")
            figures.append(page.figure)
    return figures, frame


def _paged(blocks: Iterable[Block], room: float) -> list[list[Block]]:
    pages: list[list[Block]] = [[]]
    for block in blocks:
        full = sum(b.height for b in pages[-1]) + block.height > room
        if pages[-1] and (full or block is NEW_PAGE):
            pages.append([])
        pages[-1].append(block)
    return pages


def _draw_foot(page: FigurePage, frame: BlockArea, content: Content, number: str) -> None:
    """A loose page still says whose it is."""
    source, em_mm = content.night.source, frame.style.em_mm
    left, top = _MARGIN_MM / em_mm, page.height - (_FOOT_MM - 1.5) / em_mm
    patient = content.options.patient
    whose = shortened(
        f"{shortened(patient.name, 30)} {patient.code}".strip() or source.path.name, 50
    )
    facts = [whose, *(["synthetic"] if source.synthetic else []), f"Pulsewake {__version__}"]
    facts[1:1] = filter(None, [automatic_mark(content.night.scoring)])
    page.rule(left, left + frame.width, top, FAINT)
    replace(frame, width=frame.width - 8).small(" · ".join(facts)).draw(page, left, top + 1.5)
    frame.small(_NOTICE).draw(page, left, top + 0.3)
    page.text(left + frame.width, top + 1.37, number, ha="right", size="small", color=FAINT)
