"""Exports of one session, a patient or a whole workspace."""

from physio_motif.export.bundle import import_bundle
from physio_motif.export.files import ExportError
from physio_motif.export.formats import FORMATS
from physio_motif.export.writing import export, export_bytes, table, tables

__all__ = ["FORMATS", "ExportError", "export", "export_bytes", "import_bundle", "table", "tables"]
