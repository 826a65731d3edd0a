"""The composer's window: the panels and the figure's fields, the preview, and a panel's fields."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QPointF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import (
    QListWidget,
    QMainWindow,
    QPlainTextEdit,
    QScrollArea,
    QToolBar,
    QWidget,
)

from ....core.composer.composition import MOST_ROWS, PanelSpec, Source
from ....core.composer.offer import OPTIONS, Offer
from ....core.errors import PulsewakeError
from ....core.figures.style import MM_PER_INCH
from ...common.banner import Banner
from ...common.commands import Commands
from ...common.controls import label, raise_window, show_message_box
from ...common.layouts import STRETCH, hbox, holding, vbox
from ...common.tasks import Tasks
from ...shell.status import TaskProgress
from ...shell.window import Window
from ..study.menu import Studies
from .at_hand import open_sources
from .chooser import PlotChooser
from .drawing import Drawn, LivePreview
from .figure_fields import FigureFields
from .files import FigureFiles
from .panel_fields import PanelFields
from .sheet import Sheet
from .state import OpenFigure

_SIZE = QSize(1360, 900)


class ComposerWindow(QMainWindow):
    def __init__(self, main: Window) -> None:
        super().__init__()  # as a child, it would always lie on top of the recording
        self.main, self.tasks, self.figure = main, Tasks(self), OpenFigure(self)
        self.sheet, self.list, self.banner = Sheet(), QListWidget(), Banner()
        self.preview = LivePreview(self.figure, self.sheet, self.tasks)
        self.files = FigureFiles(self, main, self.figure, self.preview, self.tasks)
        self.figure_fields, self.panel_fields = FigureFields(self.figure), PanelFields(self.figure)
        self.caption, self.measures = QPlainTextEdit(readOnly=True), label(tone="faint")
        self.heading, self.commands = label(tone="heading"), Commands(self)
        self._offers: dict[Source, dict[str, Offer]] = {}
        self._add_commands()
        self._build()
        self._connect()
        if self.figure.restore():
            self.statusBar().showMessage("This figure was not saved last time, and has been kept.")
        self._follow()

    def _add_commands(self) -> None:
        figure, files, preview = self.figure, self.files, self.preview
        bar = QToolBar("Figure", self, movable=False)
        bar.toggleViewAction().setVisible(False)
        self.addToolBar(bar)

        def add(
            name: str,
            menu: str,
            text: str,
            run: Callable[[], object],
            keys: str | tuple[str, ...] = (),
            enabled: Callable[[], object] | None = None,
        ) -> None:
            def typed_and_run() -> None:
                self._end_typing()
                if enabled is None or enabled():
                    run()

            action = self.commands.add(name, (menu, 10), text, typed_and_run, keys, enabled=enabled)
            action.setIconText(text.replace("&", ""))
            if name not in ("save_as", "close"):
                bar.addAction(action)

        add("new", "File", "&New", files.new, "Ctrl+N")
        add("open", "File", "&Open…", files.browse, "Ctrl+O")
        add("save", "File", "&Save", files.save, "Ctrl+S")
        add("save_as", "File", "Save &as…", files.save_as, "Ctrl+Shift+S")
        add("export", "File", "&Export…", files.export, "Ctrl+E", lambda: figure.panel)
        add("close", "File", "&Close", self.close, "Ctrl+W")
        bar.addSeparator()
        add("undo", "Edit", "&Undo", figure.undo, "Ctrl+Z", lambda: figure.past)
        add("redo", "Edit", "&Redo", figure.redo, ("Ctrl+Y", "Ctrl+Shift+Z"), lambda: figure.future)
        bar.addSeparator()
        add("add", "Edit", "&Add a plot…", lambda: self._choose(None), "Ins")
        add("change", "Edit", "&Change the plot…", self._change, (), lambda: figure.panel)
        add("duplicate", "Edit", "&Duplicate", self._duplicate, "Ctrl+D", lambda: figure.panel)
        add("remove", "Edit", "Re&move", self._remove, "Del", lambda: figure.panel)
        bar.addSeparator()
        add("update", "View", "&Update from the files", preview.reread, "F5")
        printed = self.commands.add(
            "printed_size",
            ("View", 10),
            "&Printed size",
            preview.toggle_size,
            short="Printed size",
            checked=lambda: preview.printed_size,
        )
        bar.addAction(printed)

    def _build(self) -> None:
        em = self.fontMetrics().height()
        for view, name in ((self.list, "Panels"), (self.caption, "Caption and notices")):
            view.setAccessibleName(name)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedHeight(10 * em)
        self.caption.setFixedHeight(6 * em)
        left = vbox(
            *(label("Panels", "heading"), self.list, 6),
            *(label("Figure", "heading"), self.figure_fields, STRETCH),
        )
        right = vbox(self.heading, self.panel_fields, STRETCH)
        middle = vbox((self.sheet, 1), self.caption)
        body = hbox(_side(holding(left), 16 * em), (middle, 1), _side(holding(right), 18 * em))
        self.setCentralWidget(holding(vbox(self.banner, (body, 1), margins=0, spacing=0)))
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().addPermanentWidget(TaskProgress(self.tasks))
        self.statusBar().addPermanentWidget(self.measures)
        self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.96))

    def _connect(self) -> None:
        main, figure = self.main, self.figure
        figure.status_changed.connect(self._follow)
        figure.changed.connect(self.statusBar().clearMessage)
        self.list.currentRowChanged.connect(
            lambda row: figure.select(figure.composition.order[row])
        )
        self.sheet.picked.connect(self._pick)
        self.sheet.dropped.connect(self._drop)
        self.preview.drawn.connect(self._show)
        for fields in (self.figure_fields, self.panel_fields):
            fields.refused.connect(self.statusBar().showMessage)
        self.tasks.failed.connect(self._refuse)
        main.document.saver.saved.connect(self.preview.reread)
        if studies := main.findChild(Studies):
            studies.opened.connect(self.preview.reread)
        main.document.blinding_changed.connect(self._follow_blinding)
        main.closing.connect(self._shut_down)
        main.destroyed.connect(self.deleteLater)

    # Panels

    def _choose(self, at: int | None) -> None:
        """A plot for this panel, or for a new one."""
        figure = self.figure
        old = None if at is None else figure.composition.panels[at]
        used = [panel.source for panel in figure.composition.panels]

        def take(source: Source, plot: str, offer: Offer) -> None:
            now, new = figure.composition, PanelSpec(plot=plot, source=source)
            if at is None or old is None:
                self._append(replace(new, columns=now.columns if offer.wide else 1))
                return
            reset = () if plot == old.plot else (*OPTIONS, "without", "x_limits", "y_limits")
            changes = {name: getattr(new, name) for name in ("source", "plot", *reset)}
            figure.edit(now.changed(at, **changes))

        try:
            known = [*([old.source] if old else []), *open_sources(self.main), *used]
        except PulsewakeError as error:
            self._refuse(error)
            return
        usual = old.plot if old else ""
        PlotChooser(self, self.tasks, self.preview.sources, known, take, usual).show_form()

    def _change(self) -> None:
        self._choose(self.figure.selected)

    def _append(self, panel: PanelSpec) -> None:
        self.figure.edit(self.figure.composition.added(panel))
        self.figure.select(len(self.figure.composition.panels) - 1)

    def _duplicate(self) -> None:
        if self.figure.panel:
            self._append(self.figure.panel)

    def _remove(self) -> None:
        if self.figure.selected is not None:
            self.figure.edit(self.figure.composition.removed(self.figure.selected))

    def _pick(self, at: int) -> None:
        if at < len(self.figure.composition.panels):  # the picture may be a moment behind
            self.figure.select(at)

    def _drop(self, at: int, share: QPointF) -> None:
        """On another panel, the two change places. Elsewhere it goes to that cell, or a new row."""
        now, onto = self.figure.composition, self.sheet.panel_at(share)
        if len(self.sheet.boxes) != len(now.panels) or not 0 <= share.x() < 1:
            return
        if onto is not None:
            self.figure.edit(now.swapped(at, onto))
            return
        boxes = self.sheet.boxes.items()
        rows = [now.panels[i].row for i, box in boxes if box.top() <= share.y() <= box.bottom()]
        after = min(max(panel.down[-1] for panel in now.panels) + 1, MOST_ROWS)
        row = max(rows, default=after if share.y() > 0.5 else 1)
        self.figure.edit(now.changed(at, row=row, column=int(share.x() * now.columns) + 1))

    # Following

    def _follow(self) -> None:
        figure, now = self.figure, self.figure.composition
        name = (figure.path.name if figure.path else "New figure").replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – Pulsewake figure composer")
        self.setWindowModified(figure.unsaved)
        with QSignalBlocker(self.list):
            texts = [f"{now.letter(at)}   {self._title(now.panels[at])}" for at in now.order]
            if texts != [self.list.item(row).text() for row in range(self.list.count())]:
                self.list.clear()
                self.list.addItems(texts)
            if figure.selected is not None:
                self.list.setCurrentRow(now.order.index(figure.selected))
        at = figure.selected
        self.heading.setText("" if at is None else f"Panel {now.letter(at)}")
        self.panel_fields.setVisible(at is not None)
        self.sheet.select(at)
        if figure.trouble:
            text = f"Save this figure before you quit: no draft can be kept. {figure.trouble}"
            self.banner.show_message("draft", text, [("Save", self.files.save)])
        else:
            self.banner.dismiss("draft")
        self.commands.refresh()

    def _title(self, panel: PanelSpec) -> str:
        offer = self._offers.get(panel.source, {}).get(panel.plot, Offer(panel.plot))
        return ", ".join(filter(None, (offer.title, panel.measure, panel.stage)))

    def _show(self, drawn: Drawn | None) -> None:
        self.caption.clear()
        self.measures.clear()
        self.figure_fields.show_groups(drawn.composed.groups if drawn else ())
        if drawn is None:
            return
        composed, now, self._offers = drawn.composed, self.figure.composition, drawn.offers
        self.figure_fields.show_fonts(drawn.fonts)
        self.panel_fields.learn(drawn.offers, composed.numeric)
        errors = [f"Panel {now.letter(at)}: {text}" for at, text in composed.errors.items()]
        notices = [f"Notice: {notice}" for notice in composed.notices]
        self.caption.setPlainText("\n".join((*errors, composed.plot.caption, *notices)))
        height_mm = composed.plot.figure.get_figheight() * MM_PER_INCH
        self.measures.setText(f"{now.width_mm:g} × {height_mm:.0f} mm ")
        self._follow()

    def _refuse(self, error: PulsewakeError) -> None:
        show_message_box(self, "Figure composer", self.main.document.blinded(str(error)))

    def _follow_blinding(self) -> None:
        if self.main.document.is_blind:
            self._end_typing()
            self.hide()

    def _end_typing(self) -> None:
        """A field gives up its text when it loses the focus."""
        self.sheet.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self.preview.reread()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._end_typing()
        event.setAccepted(not self.figure.trouble)
        self.main.show_status("The figure is kept as a draft." if self.figure.unsaved else "")

    def _shut_down(self) -> None:
        self.close()
        if self.figure.trouble:  # it stays open, so that the figure can still be saved
            raise_window(self)
            return
        self.tasks.shut_down()
        self.figure.release()


def _side(widget: QWidget, width: int) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setWidget(widget)
    area.setFixedWidth(width)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area
