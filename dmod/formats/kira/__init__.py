"""The files of integration-by-parts programs, as Kira has them: configurations, jobs, lists of integrals and tables."""

from dmod.formats.kira._configuration import Configuration, read_sector
from dmod.formats.kira._integrals import Named, parse_integrals, read_integrals
from dmod.formats.kira._jobs import Jobs, Range, read_jobs
from dmod.formats.kira._tables import TABLE_FORMATS, Table, write_list, write_tables

__all__ = [
    "TABLE_FORMATS",
    "Configuration",
    "Jobs",
    "Named",
    "Range",
    "Table",
    "parse_integrals",
    "read_integrals",
    "read_jobs",
    "read_sector",
    "write_list",
    "write_tables",
]
