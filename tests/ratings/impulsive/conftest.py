import csv
import json

import pytest


class Example:
    def __init__(self, fields):
        self.fields, self.inputs = fields, fields["inputs"]

    @property
    def expected(self):
        """What the source prints, or for an erratum what it should have printed."""
        fields = self.fields
        key = "recomputed" if fields["status"] == "erratum" else "printed"
        return pytest.approx(fields.get("expected", fields.get(key)), abs=fields["tolerance"])


@pytest.fixture(scope="session")
def example(shared):
    listed = json.loads((shared / "methods/examples/impulsive.json").read_text())["examples"]
    return {fields["id"]: Example(fields) for fields in listed}


@pytest.fixture(scope="session")
def report_table(shared):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    def read(name):
        lines = (shared / f"methods/tables/impulse_{name}.csv").read_text().splitlines()
        rows = csv.DictReader(line for line in lines if not line.startswith("#"))
        return [{key: cell(text) for key, text in row.items()} for row in rows]

    return read
