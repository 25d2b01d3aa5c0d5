"""The one reader of users' tables: delimited text, workbooks, Parquet and JSON, as they come."""

from slm.io.tables.files import is_table, read_table, read_tables
from slm.io.tables.spectra import Bands, read_spectra
from slm.io.tables.table import Table

__all__ = ["Bands", "Table", "is_table", "read_spectra", "read_table", "read_tables"]
