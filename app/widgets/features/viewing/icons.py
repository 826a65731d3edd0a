"""The icons of the tool bar, drawn in the theme's colours."""

import tomllib
from importlib.resources import files

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from ...common.theme import Theme, theme
from ...shell.window import Window

_SIZE = 18
_SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 18 18"><path d="{}" fill="none" '
    'stroke="{}" opacity="{}" stroke-width="1.3" stroke-linecap="round" stroke-linejoin="round"/>'
    "</svg>"
)


def _icon(path: str, *, on_accent: bool, ratios: set[float]) -> QIcon:
    """Drawn anew for each density of pixels, so that none is scaled."""
    icon, colours = QIcon(), theme()
    checked = colours.on_accent if on_accent else colours.accent
    for mode, state, colour, opacity in (
        (QIcon.Mode.Normal, QIcon.State.Off, colours.text, 1),
        (QIcon.Mode.Normal, QIcon.State.On, checked, 1),
        (QIcon.Mode.Disabled, QIcon.State.Off, colours.faint, 0.5),
    ):
        renderer = QSvgRenderer(_SVG.format(path, colour, opacity).encode())
        for ratio in ratios:
            pixmap = QPixmap(QSize(_SIZE, _SIZE) * ratio)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                renderer.render(painter)
            icon.addPixmap(pixmap, mode, state)
    return icon


class _Icons(QObject):
    def __init__(self, window: Window) -> None:
        super().__init__(window.toolbar)
        self._window = window
        self._drawn: tuple[Theme, float] | None = None
        window.toolbar.setIconSize(QSize(_SIZE, _SIZE))
        window.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kinds = QEvent.Type
        if event.type() in (kinds.Show, kinds.StyleChange, kinds.DevicePixelRatioChange):
            self._draw()
        return False

    def _draw(self) -> None:
        toolbar, commands = self._window.toolbar, self._window.commands
        ratio = toolbar.devicePixelRatioF()
        if self._drawn == (theme(), ratio) or not self._window.isVisible():
            return
        self._drawn = theme(), ratio
        text = files("pulsewake.resources").joinpath("icons.toml").read_text(encoding="utf-8")
        for name, path in tomllib.loads(text).items():
            if name in commands.table:
                action, loud = commands[name], not name.startswith("panels_")
                action.setIcon(_icon(path, on_accent=loud, ratios={1.0, 2.0, ratio}))
                action.setIconVisibleInMenu(False)
                if not name.startswith("mode_"):  # only what changes the mouse keeps its word
                    action.setPriority(QAction.Priority.LowPriority)


def install(window: Window) -> None:
    _Icons(window)
