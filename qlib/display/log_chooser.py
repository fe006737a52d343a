"""Loading a log in a notebook: see how a file is read, settle any doubt, and keep the call.

The chooser hands no table to the notebook, only a line of code. So a notebook that is run again,
or by someone else, reads the same file in the same way without a click.
"""

import itertools
import math
import os
import re
import warnings
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython.display import display

from qlib import validate
from qlib.display.controls import WIDGET_VIEW
from qlib.display.style import WIDTH
from qlib.logs import UnclearLog, first_rows, read_log
from qlib.logs.cells import holds_time
from qlib.logs.doubts import listed
from qlib.logs.files import TOP
from qlib.logs.units import UNITS

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
ROWS = 5
ROLES = {
    "arrival": "arrival",
    "start": "start of service",
    "end": "end of service",
    "service": "service time",
    "wait": "waiting time",
    "gap": "interarrival time",
    "date": "date",
}
UNIT_LABELS = {"unit": "unit of all times", "service_unit": "unit of durations"}
STILL = "Run this cell in JupyterLab to choose or upload a log, and to see how it is read."


def preview_log(log: pd.DataFrame) -> None:
    """Show the first rows of a table from `read_log`, with the file's header above each column."""
    if not isinstance(log, pd.DataFrame) or not {"day", "arrival", "start", "end", "service"} <= {
        *log.columns
    }:
        raise TypeError(f"log must be a table from qlib.read_log, but it is {validate.shown(log)}.")
    caption, head, body = _preview(log)
    widths = [max(map(len, column)) for column in zip(*head, *body, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in [*head, *body]]
    forms = {"text/html": _table(caption, head, body), "text/plain": "\n".join([caption, *lines])}
    display(forms, raw=True)


def choose_log(folder: str | os.PathLike[str] = ".") -> None:
    """Let the student choose or upload a log, and give the call of `read_log` that reads it.

    The files on offer are in `folder`, and in a data/ inside or beside it. Uploads go to `folder`.
    """
    if not isinstance(folder, str | os.PathLike) or not Path(folder).expanduser().is_dir():
        raise ValueError(
            f"folder must be a folder that exists, but it is {validate.shown(folder)}."
        )
    chooser = LogChooser(Path(folder).expanduser())
    view = {"model_id": chooser.model_id, "version_major": 2, "version_minor": 0}
    display(
        {"text/html": f"<p><i>{STILL}</i></p>", "text/plain": STILL, WIDGET_VIEW: view}, raw=True
    )


class LogChooser(widgets.VBox):
    """A file and arguments for `read_log`, above what comes of them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.arguments: dict[str, Any] = {}
        self.file = _menu("File")
        self.upload = widgets.FileUpload(description="Upload", accept=",".join(SUFFIXES))
        self.again = widgets.Button(description="Start again", icon="refresh")
        self.saved, self.rows, self.result, self.call = (widgets.HTML() for _ in range(4))
        self.offers = widgets.VBox()
        self.menus = {name: _menu(label) for name, label in (ROLES | UNIT_LABELS).items()}
        columns = {"grid_template_columns": "repeat(auto-fill, minmax(min(100%, 340px), 1fr))"}
        self.by_hand = widgets.Accordion(
            [widgets.GridBox(list(self.menus.values()), layout=columns)],
            titles=["Correct a column or a unit"],
        )
        top = widgets.HBox([self.file, self.upload, self.again], layout={"flex_flow": "row wrap"})
        parts = [top, self.saved, self.rows, self.result, self.offers, self.by_hand, self.call]
        super().__init__(parts, layout={"max_width": f"{WIDTH}px"})
        self.add_class("qlib-log-chooser")
        self._filling = False  # the menus are being set by this class, and not by the student
        self.file.observe(self._on_file, "value")
        self.upload.observe(self._on_upload, "value")
        self.again.on_click(lambda _: self.restart(self.file.value))
        for menu in self.menus.values():
            menu.observe(self._on_menu, "value")
        self.restart(None)

    def restart(self, path: Path | None, note: str = "") -> None:
        """List the files afresh, and read this one with no arguments."""
        paths = _logs_near(self.folder)
        names = [(_printable(_relative(one, self.folder)), one) for one in paths]
        self._fill(self.file, [("Choose a file", None), *names], path if path in paths else None)
        self.saved.value = _paragraph(note)
        self.read({})

    def read(self, arguments: dict[str, Any]) -> None:
        """Read the file with these arguments, and show the table or the reason why not."""
        self.arguments, path = dict(arguments), self.file.value
        self.rows.value = self.result.value = self.call.value = ""
        self.offers.children = []
        self.by_hand.layout.display = "none"
        if path is None:
            self.result.value = _paragraph(
                "Choose your log from the list, or upload it. A file over 10 MB cannot be uploaded "
                "here: drag it into JupyterLab's list of files, and press Start again."
            )
            return
        self.result.value = _paragraph("Reading the file…")
        taken: dict[str, str] = {}
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                log = read_log(path, **arguments)
            notes = [str(note.message) for note in caught or [] if note.category is UserWarning]
            taken, offers = log.attrs["columns"], log.attrs["offers"]
            notes = [note.removesuffix(listed(offers, arguments)) for note in notes]
            self.offers.children = [self._offer(*offer) for offer in offers]
            self.result.value = _table(*_preview(log)) + "".join(map(_notice, notes))
            self.call.value = (
                "<b>If the table is right, copy this line into the next cell and run it.</b>"
                '<pre style="white-space:pre-wrap;line-height:1.4;user-select:all;padding:8px;'
                'margin:0;background:var(--jp-layout-color2)">'
                f"{escape(_call(_relative(path, Path.cwd()), arguments))}</pre>"
            )
        except UnclearLog as doubt:
            calls = listed(doubt.offers, arguments)  # the buttons take their place
            self.result.value = _notice(str(doubt).removesuffix(calls))
            self.offers.children = [self._offer(*offer) for offer in doubt.offers]
        except Exception as error:  # a callback's error would show nowhere
            self.result.value = _notice(str(error) or "The file could not be read.")
        self._show_file(path, taken)

    def _show_file(self, path: Path, taken: dict[str, str]) -> None:
        sheet = self.arguments.get("sheet")
        try:
            top = first_rows(path, sheet[0] if isinstance(sheet, list) else sheet, TOP)
        except Exception:  # read_log has met the same fault, and its message is on show
            return
        rows = top.to_numpy().tolist()
        place = _header_place(rows, taken.values())
        header = rows[place] if rows else []
        roles = {text: ROLES.get(role, role.replace("_", " ")) for role, text in taken.items()}
        head = [["taken for", *(_role_above(text, roles) for text in header)]] if taken else []
        first = max(0, place - 2)
        body = [[f"line {line}", *row] for line, row in zip(top.index, rows, strict=True)]
        self.rows.value = _table("The file's first rows", head, body[first : place + ROWS + 1])
        named = [self.arguments.get(role) for role in ROLES]
        headers = [text for text in dict.fromkeys([*header, *taken.values(), *named]) if text]
        for name, menu in self.menus.items():
            found = f"automatic: {taken[name]}" if name in taken else "automatic"
            texts = headers if name in ROLES else UNITS
            options: list[tuple[str, Any]] = [(found, None), *((text, text) for text in texts)]
            if name in ROLES and (name != "arrival" or self.arguments.get(name) is False):
                options.append(("no column", False))
            self._fill(menu, options, self.arguments.get(name))
        self.by_hand.layout.display = None

    def _offer(self, arguments: dict[str, Any], meaning: str) -> widgets.Widget:
        button = widgets.Button(description="Read it this way", layout={"flex": "none"})
        button.on_click(lambda _: self.read(arguments))
        return widgets.HBox([button, widgets.HTML(_paragraph(f"if {meaning}."))])

    def _fill(self, menu: widgets.Dropdown, options: list[tuple[str, Any]], value: Any) -> None:
        self._filling = True
        try:
            with menu.hold_sync():
                menu.options = options
                menu.index = [option for _, option in options].index(value)
            menu.send_state("index")  # a browser forgets the choice when it gets new options
        finally:
            self._filling = False

    def _on_file(self, change: Any) -> None:
        if not self._filling:
            self.saved.value = ""
            self.read({})

    def _on_menu(self, change: Any) -> None:
        if self._filling:
            return
        (name,) = [name for name, menu in self.menus.items() if menu is change.owner]
        arguments = self.arguments | {name: change.new}
        if name in ROLES and change.new:  # a column has one role, so it gives up any other
            arguments = {k: v for k, v in arguments.items() if k not in ROLES or v != change.new}
            arguments[name] = change.new
        self.read({key: value for key, value in arguments.items() if value is not None})

    def _on_upload(self, change: Any) -> None:
        for file in change.new:
            try:
                path = _save_upload(self.folder, file["name"], bytes(file["content"]))
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", None) or str(error)
                self.restart(None, f"The upload was not saved. {reason}")
            else:
                self.restart(path, f"Your file is saved as {path.name}.")
        self.upload.value = ()  # so that the same file can be uploaded again


def _menu(label: str) -> widgets.Dropdown:
    style = {"description_width": "initial" if label == "File" else "140px"}
    return widgets.Dropdown(description=label, style=style, layout={"width": "330px"})


def _logs_near(folder: Path) -> list[Path]:
    places = [folder.resolve(), folder.resolve() / "data", folder.resolve().parent / "data"]
    return [
        path
        for place in dict.fromkeys(places)
        for path in sorted(place.glob("[!.~]*"))
        if path.suffix.lower() in SUFFIXES and os.path.isfile(path)
    ]


def _save_upload(folder: Path, name: str, content: bytes) -> Path:
    """Save under a name that every system allows: NAME, or NAME_2 if another file has that."""
    stem, suffix = os.path.splitext(re.split(r"[\\/]", name)[-1])
    if suffix.lower() not in SUFFIXES:
        raise ValueError("Save the log as .csv or .xlsx, and upload that file.")
    stem = re.sub(r'[\x00-\x1f<>:"|?*]', "_", stem)[:60].strip(" .~") or "log"
    if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", stem):  # devices, on Windows
        stem = f"log_{stem}"
    path, numbers = folder.resolve() / f"{stem}{suffix}", itertools.count(2)
    while os.path.lexists(path):
        if path.is_file() and path.read_bytes() == content:
            return path
        path = path.with_name(f"{stem}_{next(numbers)}{suffix}")
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except OSError:
        path.unlink()
        raise
    return path


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _call(path: str, arguments: dict[str, Any]) -> str:
    def literal(value: Any) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(literal, value))}]"
        plain = isinstance(value, str) and '"' not in value
        return f'"{repr(value)[1:-1]}"' if plain else repr(value)

    named = [f"{name}={literal(value)}" for name, value in arguments.items()]
    return f"log = qlib.read_log({', '.join([literal(path), *named])})"


def _header_place(rows: list[list[str]], known: Iterable[str]) -> int:
    """Return the row with most of the known headers, or else the fullest just above times."""
    timed, headers = [any(map(holds_time, row)) for row in rows], set(known)

    def rank(i: int) -> tuple[int, bool, int]:
        heads = not timed[i] and any(timed[i + 1 : i + 3])
        return len(headers & {*rows[i]}), heads, heads * sum(map(bool, rows[i]))

    return max(range(len(rows)), key=rank, default=0)


def _role_above(text: str, roles: dict[str, str]) -> str:
    """A header of two lines reaches us joined, and `text` is then its upper line."""
    joined = [role for header, role in roles.items() if text and header.startswith(f"{text} ")]
    return roles.get(text) or (joined[0] if len(joined) == 1 else "")


def _preview(log: pd.DataFrame) -> tuple[str, list[list[str]], list[list[str]]]:
    """Return the caption, the two rows of headings and the first rows, all as text."""
    taken, dates = log.attrs.get("columns", {}), log.attrs.get("dates", [])
    table = log.assign(wait=log["start"] - log["arrival"])
    top = table.head(ROWS)
    days = [dates[day] if day < len(dates) and dates[day] else str(day) for day in top["day"]]
    columns = [["day", f'"{taken["date"]}"' if "date" in taken else "", *days]]
    for role in ("arrival", "start", "end", "wait", "service"):
        source = "calculated" if table[role].notna().any() else "unknown"
        form = _minutes if role in ("wait", "service") else _clock
        cells = ["" if math.isnan(value) else form(value) for value in top[role]]
        columns.append([ROLES[role], f'"{taken[role]}"' if role in taken else source, *cells])
    rows = [list(row) for row in zip(*columns, strict=True)]
    count = "1 complete row" if len(log) == 1 else f"{len(log):,} complete rows"
    caption = f"{log.attrs.get('name', 'The log')} has {count}."
    caption += f" These are the first {ROWS}." if len(log) > ROWS else ""
    return f"{caption} The file's own headers are in quotes.", rows[:2], rows[2:]


def _minutes(minutes: float) -> str:
    return f"{minutes:.2f} min"


def _clock(minutes: float) -> str:
    days, seconds = divmod(round(60 * minutes), 24 * 3600)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text} ({days:+} {'day' if abs(days) == 1 else 'days'})" if days else text


def _printable(text: str) -> str:
    return text.encode("utf-8", "backslashreplace").decode()


def _paragraph(text: str, style: str = "") -> str:
    look = f"white-space:pre-wrap;overflow-wrap:anywhere;line-height:1.4;margin:4px 0;{style}"
    return f'<div style="{look}">{escape(_printable(text))}</div>' if text else ""


def _notice(text: str) -> str:
    return _paragraph(text, "border-left:4px solid var(--jp-warn-color1);padding:4px 8px")


def _table(caption: str, head: Sequence[list[str]], body: Sequence[list[str]]) -> str:
    def lines(rows: Sequence[list[str]], tag: str) -> str:
        cells = [[text if len(text) <= 40 else f"{text[:39]}…" for text in row] for row in rows]
        return "".join(
            f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in row)}</tr>" for row in cells
        )

    # The classes give a widget the look of a notebook's tables, and keep $ from starting a formula.
    return (
        '<div class="jp-RenderedHTMLCommon tex2jax_ignore mathjax_ignore" style="overflow-x:auto">'
        f'{_paragraph(caption)}<table style="margin:0 0 8px;white-space:nowrap;line-height:1.2">'
        f"<thead>{lines(head, 'th')}</thead><tbody>{lines(body, 'td')}</tbody></table></div>"
    )
