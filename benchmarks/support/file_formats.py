"""Small workbooks, and the headers and records of devices' files, built in memory."""

import struct
import zipfile
from functools import reduce
from io import BytesIO
from operator import xor

import openpyxl

XSENS = ["SampleTimeFine", "Acc_X", "Acc_Y", "Acc_Z", "Gyr_X", "Gyr_Y", "Gyr_Z"]
METABASE = ["epoch (ms)", "time (-13:00)", "elapsed (s)", *(f"{a}-axis (g)" for a in "xyz")]
GT3X_INFO = "Serial Number: NEO1\nSample Rate: 30\nStart Date: 633423888000000000\n"
GT3X_START_S = 1_206_792_000  # that start date, 2008-03-29 12:00


def xlsx(**sheets):
    book, file = openpyxl.Workbook(), BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def ods(rows):
    def cell(value):
        if isinstance(value, int | float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        lines = "".join(f"<text:p>{line}</text:p>" for line in (value or "").split("\n"))
        return f'<table:table-cell office:value-type="string">{lines}</table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    file = BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{body}</table:table>')
    return file.getvalue()


def actilife(date_format, date, epoch="00:00:00"):
    return (
        f"------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 date format "
        f"{date_format} at 50 Hz  Filter Normal -----------\nSerial Number: MOS1\n"
        f"Start Time 12:00:00\nStart Date {date}\nEpoch Period (hh:mm:ss) {epoch}\n"
        f"Download Time 13:00:00\nDownload Date {date}\nCurrent Memory Address: 0\n"
        f"Current Battery Voltage: 4,18     Mode = 12\n{'-' * 50}\n"
    )


def gt3x_record(second, payload=b"\0\0\0\0\x55\x01" * 30, kind=26):
    body = struct.pack("<BBIH", 0x1E, kind, GT3X_START_S + second, len(payload)) + payload
    return body + bytes([reduce(xor, body, 0xFF)])
