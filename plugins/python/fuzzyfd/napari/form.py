"""A choice of method, with a field for each of its parameters, made from the library's table."""

from collections.abc import Mapping
from itertools import groupby, zip_longest
from typing import Any

from qtpy.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from .._records import Description, Record

_HINTS = {"integer-list": "automatic, or A,B,…", "real-list": "automatic, or A,B,…"}


def _field(spec: Record) -> Any:
    if spec.type == "flag":
        field = QCheckBox()
        field.setChecked(bool(spec.default))
    elif spec.type == "choice":
        field = QComboBox()
        if not spec.default:
            field.addItem("", "")
        for word, note in zip_longest(spec.keywords, spec.keyword_notes):
            field.addItem(f"{word} ({note})" if note else word, word)
        field.setCurrentIndex(field.findData(spec.default or ""))
    else:
        # The library reads every type from text, and says what is wrong with it.
        field = QLineEdit()
        between = ":" if spec.type == "range" else ","
        default = spec.default
        if default is None:
            default = (
                "automatic, or LOW:HIGH"
                if spec.type == "range"
                else _HINTS.get(spec.type, "automatic")
            )
        field.setPlaceholderText(
            between.join(map(str, default)) if isinstance(default, list) else str(default)
        )
    field.setToolTip(spec.help)
    return field


def _method_menu(table: Mapping[str, Description]) -> Any:
    """The methods under headings that say what they are for, with the table's first one chosen."""
    menu = QComboBox()
    ordered = sorted(table.values(), key=lambda row: row.purpose_order)
    for purpose, rows in groupby(ordered, lambda row: row.purpose):
        menu.addItem(f"For {purpose}:")
        menu.model().item(menu.count() - 1).setEnabled(False)
        menu.addItems([row.name for row in rows])
    menu.setMaxVisibleItems(menu.count())
    menu.setCurrentText(next(iter(table)))
    return menu


class MethodForm(QWidget):
    def __init__(self, table: Mapping[str, Description]) -> None:
        super().__init__()
        self._table = table
        self.fields: dict[str, Any] = {}
        self.method = _method_menu(table)
        self._rows = QFormLayout(self)
        self._rows.setVerticalSpacing(3)
        self._rows.addRow("method", self.method)
        self.method.currentTextChanged.connect(self._show_method)
        self._show_method(self.method.currentText())

    def _show_method(self, name: str) -> None:
        while self._rows.rowCount() > 1:
            self._rows.removeRow(1)
        row = self._table[name]
        self.method.setToolTip(f"{row.summary}\n{row.source}")
        self.fields = {spec.name: _field(spec) for spec in row.parameters}
        for keyword, field in self.fields.items():
            self._rows.addRow(keyword.replace("_", " "), field)

    def keywords(self) -> dict[str, Any]:
        """An empty field leaves its parameter unset."""

        def value(field: Any) -> Any:
            if isinstance(field, QCheckBox):
                return field.isChecked()
            text = field.currentData() if isinstance(field, QComboBox) else field.text()
            return text.strip() or None

        return {keyword: value(field) for keyword, field in self.fields.items()}
