"""Runs a daemon, and writes and reads workbooks with a library that mixshop does not use."""

import json
import subprocess
from contextlib import contextmanager

import openpyxl
from conftest import MIXSHOP


@contextmanager
def daemon(folder, *flags):
    """Gives the address of the page, as the daemon logs it."""
    command = [MIXSHOP, "serve", "--listen", "127.0.0.1:0", "--log-format", "json", *flags]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield next(event["url"] for event in map(json.loads, process.stderr) if "url" in event)
        finally:
            process.terminate()


def write_workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def work_lists(path):
    """The machine, start and end of each job's steps."""
    sheets = openpyxl.load_workbook(path).worksheets[2:]
    rows = (row for sheet in sheets for row in sheet.iter_rows(min_row=2, values_only=True))
    return {(job, step): (machine, start, end) for job, step, machine, start, end, *_ in rows}
