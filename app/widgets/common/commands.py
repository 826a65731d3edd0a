"""The one table of what the window can do. Menus, keys, buttons and Help all come from it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu
from shiboken6 import isValid

from ...core.model.workspaces import Workspace

MENUS = ("&File", "&Edit", "&View", "&Go", "&Score", "&Analyse", "S&tudy", "&Help")


_KEY_SUFFIX = re.compile(r"  \(.*\)$")


@dataclass(eq=False)
class Command:
    menu: str
    text: str
    action: QAction
    enabled: Callable[[], object] | None
    checked: Callable[[], object] | None
    usual: tuple[str, ...]
    """Its keys as the program comes, in Qt's portable spelling."""
    assigned: tuple[str, ...]
    """The usual keys, or the person's."""
    borrows: bool = False
    only_in: Workspace | None = None
    labels: tuple[str, str] | None = None
    """Its tool tip and its button's text with the usual keys, once others were shown."""

    @property
    def keys(self) -> str:
        return keys_text(self.assigned)

    @property
    def keys_and_place(self) -> str:
        return self.keys + (f"  in {self.only_in.words}" if self.only_in and self.keys else "")

    def lends(self, key: str) -> bool:
        """Whether it has the key only while it is enabled, and the key's owner is not."""
        return self.borrows and key in self.usual


def keys_text(keys: Iterable[str]) -> str:
    native = QKeySequence.SequenceFormat.NativeText
    return "  or  ".join(QKeySequence(key).toString(native) for key in keys)


def _portable(keys: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (QKeySequence(key).toString() for key in keys))))


class Commands(QObject):
    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.table: dict[str, Command] = {}
        self.chosen_keys: dict[str, tuple[str, ...]] = {}
        """The person's, by command, with the latest choice last."""
        self._workspace = Workspace.ALL
        self._dealt: dict[Command, list[str]] = {}
        self._window = window
        self._enabled: list[bool] = []
        self._running = 0
        self._due = QTimer(self, singleShot=True, interval=0)
        """A refresh waits for the end of a command, or for a dialog that the command opens."""
        self._due.timeout.connect(self._refresh)
        self._menus = {m.replace("&", ""): window.menuBar().addMenu(m) for m in MENUS}
        self._groups: dict[tuple[str, int], QAction] = {}
        for menu in self._menus.values():
            menu.menuAction().setVisible(False)
            menu.aboutToShow.connect(self._refresh)

    def __getitem__(self, name: str) -> QAction:
        if self._due.isActive():
            self._refresh()
        return self.table[name].action

    def add(
        self,
        name: str,
        place: tuple[str, int],
        text: str,
        run: Callable[[], object],
        keys: str | Sequence[str] = (),
        *,
        short: str = "",
        enabled: Callable[[], object] | None = None,
        checked: Callable[[], object] | None = None,
        borrows: bool = False,
        only_in: Workspace | None = None,
    ) -> QAction:
        """`place` is a menu, such as "View" or "View/Theme", and the number of a group in it.

        `short` is the text of a button. `enabled` and `checked` are asked after every change.
        A command that `borrows` its keys yields them to any enabled command that has them too.
        One with keys `only_in` a workspace takes them from any other command there.
        """
        assert name not in self.table, name
        action = QAction(text, self._window)
        usual = _portable([keys] if isinstance(keys, str) else keys)
        action.setIconText(short or text)
        action.setCheckable(checked is not None)
        action.triggered.connect(lambda: self._run(run))
        plain = text.replace("&", "").rstrip("…")
        command = Command(place[0], plain, action, enabled, checked, usual, usual, borrows, only_in)
        self.table[name] = command
        self._give(command, list(usual) if only_in in (None, self._workspace) else [])
        action.setToolTip(f"{plain}  ({command.keys})" if keys else plain)
        self._insert(place, action)
        self._window.addAction(action)
        return action

    def submenu(self, place: tuple[str, int], title: str) -> QMenu:
        menu = self._menus[f"{place[0]}/{title.replace('&', '')}"] = QMenu(
            title, self._menus[place[0]]
        )
        self._insert(place, menu.menuAction())
        return menu

    def in_menus(self) -> Iterator[Command]:
        """The commands on show, in the order of the menus."""
        commands = {command.action: command for command in self.table.values()}
        submenus = {menu.menuAction(): menu for menu in self._menus.values()}

        def walk(actions: list[QAction]) -> Iterator[Command]:
            for action in filter(QAction.isVisible, actions):
                if action in submenus:
                    yield from walk(submenus[action].actions())
                elif action in commands:
                    yield commands[action]

        return walk(self._window.menuBar().actions())

    def _run(self, run: Callable[[], object]) -> None:
        with self.one_refresh():
            run()

    @contextmanager
    def one_refresh(self) -> Iterator[None]:
        """An edit asks for a refresh many times over. Within this, it gets one at the end."""
        self._running += 1
        try:
            yield
        finally:
            self._running -= 1
            if isValid(self):  # it may have closed the window
                self._refresh()

    def refresh(self) -> None:
        if self._running:
            self._due.start()
        else:
            self._refresh()

    def _refresh(self) -> None:
        self._due.stop()
        enabled = []
        for command in self.table.values():
            if command.enabled is not None:
                enabled.append(bool(command.enabled()))
            if command.checked is not None:
                command.action.setChecked(bool(command.checked()))
        if enabled != self._enabled:
            self._enabled = enabled
            asked = (command for command in self.table.values() if command.enabled is not None)
            for command, state in zip(asked, enabled, strict=True):
                command.action.setEnabled(state)
            self._lend_keys()

    def set_workspace(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._deal_keys()

    def choose_keys(self, chosen: Mapping[str, Iterable[str]]) -> None:
        """All that the person has chosen. The other commands go back to their usual keys."""
        self.chosen_keys = {name: _portable(keys) for name, keys in chosen.items()}
        for name, command in self.table.items():
            if (keys := self.chosen_keys.get(name, command.usual)) != command.assigned:
                command.assigned = keys
                _show_keys(command)
        self._deal_keys()

    def lost_keys(self, workspace: Workspace) -> dict[tuple[Command, str], Command]:
        """Where two commands have one key: by the loser and the key, the one that gets it.

        A workspace's own commands come first, then the person's choices, the latest first.
        """
        turn = {name: number for number, name in enumerate(self.chosen_keys, 1)}
        wishes = [
            (
                command.only_in is not None,
                turn.get(name, 0) * (key not in command.usual),
                command,
                key,
            )
            for name, command in self.table.items()
            if command.only_in in (None, workspace)
            for key in command.assigned
        ]
        wishes.sort(key=lambda wish: wish[:2], reverse=True)
        owners: dict[str, Command] = {}
        lost = {}
        for _, _, command, key in wishes:
            if (owner := owners.get(key)) is None:
                if not command.lends(key):
                    owners[key] = command
            elif not command.lends(key) or owner.only_in or key not in owner.usual:
                lost[command, key] = owner
        return lost

    def _deal_keys(self) -> None:
        lost = self.lost_keys(self._workspace)
        for command in self.table.values():
            wanted = command.assigned if command.only_in in (None, self._workspace) else ()
            keys = [key for key in wanted if (command, key) not in lost]
            if keys != self._dealt[command]:
                self._give(command, keys)
        self._lend_keys()

    def _give(self, command: Command, keys: list[str]) -> None:
        self._dealt[command] = keys
        command.action.setShortcuts([QKeySequence(key) for key in keys])

    def _lend_keys(self) -> None:
        borrowers = [command for command in self.table.values() if command.borrows]
        taken: set[str] = set()
        if any(command.action.isEnabled() for command in borrowers):
            owners = (c for c in self.table.values() if not c.borrows and c.action.isEnabled())
            taken = {key for command in owners for key in self._dealt[command]}
        for command in borrowers:
            free = [QKeySequence(key) for key in self._dealt[command] if key not in taken]
            command.action.setShortcuts(free if command.action.isEnabled() else [])

    def _insert(self, place: tuple[str, int], action: QAction) -> None:
        """Each group ends in a separator, and groups stand in the order of their numbers."""
        menu = self._menus[place[0]]
        menu.menuAction().setVisible(True)
        if place not in self._groups:
            later = sorted(g for g in self._groups if g[0] == place[0] and g > place)
            earlier = sorted(g for g in self._groups if g[0] == place[0] and g < place)
            actions = menu.actions()
            following = actions.index(self._groups[earlier[-1]]) + 1 if earlier else 0
            separator = menu.insertSeparator(actions[following]) if later else menu.addSeparator()
            self._groups[place] = separator
        menu.insertAction(self._groups[place], action)


def _show_keys(command: Command) -> None:
    """In its tool tip and, if that names a key, in its button's text."""
    action, suffix = command.action, f"  ({command.keys})" * bool(command.keys)
    hint, short = command.labels = command.labels or (action.toolTip(), action.iconText())
    if command.assigned != command.usual:
        hint = _KEY_SUFFIX.sub("", hint) + suffix
        short = _KEY_SUFFIX.sub(lambda _: suffix, short)
    action.setToolTip(hint)
    action.setIconText(short)
