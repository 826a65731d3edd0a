"""Choosing a plot, of the open night or study or of any other."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFileDialog, QListWidget, QWidget

from ....core.composer.composition import Source
from ....core.composer.offer import Offer
from ....core.composer.sources import Sources
from ....core.composer.study_plots import remembered_cohort
from ....core.errors import PulsewakeError
from ...common.controls import button, label
from ...common.form import Form
from ...common.layouts import hbox
from ...common.tasks import Tasks

_TASK = "plots"
_KINDS = {
    "night": "night",
    "cohort": "study",
    "stats": "table of values",
    "reliability": "reliability",
    "phases": "phases",
    "risk": "cardiovascular risk",
}
_FILES = {
    "A recording (*)": "night",
    "A study's manifest (*.csv *.xlsx *.tsv *.txt)": "cohort",
    "A table of values (*.csv *.xlsx *.tsv *.txt)": "stats",
}


def source_title(source: Source) -> str:
    name = f"{source.path.name} ({_KINDS[source.kind]})"
    return f"{name}: {source.choices}" if source.choices else name


class PlotChooser(Form):
    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        sources: Sources,
        known: Sequence[Source],
        take: Callable[[Source, str, Offer], object],
        usual: str = "",
    ) -> None:
        super().__init__(parent, "Choose a plot", self._choose)
        self._tasks, self._sources, self._take, self._usual = tasks, sources, take, usual
        self._known, self._offers = list[Source](), dict[str, Offer]()
        self.source, self.plots, self.remark = QComboBox(), QListWidget(), label("", wrap=True)
        self.source.setAccessibleName("Source")
        self.plots.setAccessibleName("Plots")
        self.plots.setMinimumHeight(17 * self.fontMetrics().height())
        self.rows.addRow("From", hbox((self.source, 1), button("Another file…", self._browse)))
        self.rows.addRow(self.plots)
        self.rows.addRow(self.remark)
        self.remark.setText("Open a night or a study, or choose another file.")
        self.source.currentIndexChanged.connect(self._list)
        self.plots.itemDoubleClicked.connect(self.accept)
        self.finished.connect(lambda: tasks.drop(_TASK))
        for source in dict.fromkeys(known):
            self._add(source)

    def _add(self, source: Source) -> None:
        title = source_title(source)
        same = sum(source_title(other) == title for other in self._known)
        self._known.append(source)
        self.source.addItem(f"{title}, no. {same + 1}" if same else title)

    def _browse(self) -> None:
        folder = str(self._known[0].path.parent if self._known else Path.home())
        name, kind = QFileDialog.getOpenFileName(self, "Plots of", folder, ";;".join(_FILES))
        if not name:
            return
        path, kind = Path(name).absolute(), _FILES.get(kind, "night")
        try:
            source = remembered_cohort(path) if kind == "cohort" else Source(kind=kind, path=path)
        except PulsewakeError as error:
            self.refusal.setText(str(error))
            return
        self.refusal.clear()
        if source not in self._known:
            self._add(source)
        self.source.setCurrentIndex(self._known.index(source))

    def _list(self, at: int) -> None:
        source, sources = self._known[at], self._sources
        self._show({})
        self.remark.setText(f"Reading {source.path.name}…")
        self._tasks.start(
            _TASK,
            f"Reading {source.path.name}",
            lambda progress: sources.plots(source, progress).offers,
            self._show,
            failed=lambda error: self.remark.setText(str(error)),
        )

    def _show(self, offers: Mapping[str, Offer]) -> None:
        self._offers = dict(offers)
        self.plots.clear()
        self.plots.addItems([offer.title for offer in offers.values()])
        self.plots.setCurrentRow(list(offers).index(self._usual) if self._usual in offers else 0)
        self.plots.setFocus(Qt.FocusReason.OtherFocusReason)
        self.remark.setText("" if offers else "It has no plots.")

    def _choose(self) -> None:
        if not self._offers:
            raise PulsewakeError("No plot is chosen.")
        plot = list(self._offers)[max(0, self.plots.currentRow())]
        self._take(self._known[self.source.currentIndex()], plot, self._offers[plot])
