"""The results so far, and saving them."""

import csv
import json
from pathlib import Path

from qtpy.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from .._records import Result

_COLUMNS = {
    "file": "layer",
    "label": "region",
    "method": "method",
    "dimension": "D",
    # For most methods the interval describes the fit, and is no 95% bound on the dimension.
    "ci_low": "low",
    "ci_high": "high",
    "r2": "R²",
    "notes": "notes",
}


def notes(result: Result) -> str:
    return "; ".join(filter(None, [result.message, *result.warnings]))


def _csv_cell(value: object) -> object:
    if isinstance(value, dict):
        return json.dumps(value)
    text = " | ".join(value) if isinstance(value, list) else value
    # A spreadsheet would run it as a formula.
    return f"'{text}" if isinstance(text, str) and text.startswith(tuple("=+-@")) else text


class ResultTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__(0, len(_COLUMNS))
        self.results: list[Result] = []
        self.setHorizontalHeaderLabels(list(_COLUMNS.values()))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setResizeContentsPrecision(20)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setMinimumHeight(100)

    def add(self, result: Result) -> None:
        row = len(self.results)
        self.results.append(result)
        self.insertRow(row)
        name = result.file if result.slice is None else f"{result.file} [{result.slice}]"
        cells = {**result, "file": name, "notes": notes(result)}
        if "region_layer" in result:
            number = "" if result.label is None else f" {result.label}"
            cells["label"] = result["region_layer"] + number
        for column, key in enumerate(_COLUMNS):
            value = cells[key]
            is_figure = key in ("dimension", "ci_low", "ci_high", "r2")
            text = "" if value is None else f"{value:.4f}" if is_figure else str(value)
            item = QTableWidgetItem(text)
            item.setToolTip(cells["notes"])
            self.setItem(row, column, item)

    def remove_all(self) -> None:
        self.setRowCount(0)
        self.results.clear()

    def save(self, path: str) -> None:
        """Whole records as JSON, or their one-value keys as CSV, by the name's extension."""
        with open(path, "w", encoding="utf-8", newline="") as file:
            if Path(path).suffix.lower() == ".json":
                json.dump(self.results, file)
                return
            keys = [
                key
                for result in self.results
                for key, value in result.items()
                if key == "warnings" or not isinstance(value, list)
            ]
            writer = csv.DictWriter(file, list(dict.fromkeys(keys)))
            writer.writeheader()
            for result in self.results:
                writer.writerow({key: _csv_cell(result.get(key)) for key in writer.fieldnames})
