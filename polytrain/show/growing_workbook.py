"""An xlsx file that can be opened after every row.

Spreadsheet libraries write a workbook only when it is closed, so a killed run would leave nothing.
Here the sheet is the archive's last member, and each row replaces the archive's short ending.
"""

import struct
import zlib
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from html import escape

from polytrain.errors import InputError
from polytrain.show.cells import as_moment, workbook_text

_SCHEMAS = "http://schemas.openxmlformats.org"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_SHEET = "xl/worksheets/sheet1.xml"
_SHEET_END = b"</sheetData></worksheet>"
_DAY_ZERO = datetime(1899, 12, 30)
_MOST_COLUMNS, _MOST_BYTES = 16_384, 2**32 - 2**20
_SIZES_FOLLOW, _DEFLATED, _EARLIEST_DATE = 0x08, 8, 0x21


def _relationships(**targets: str) -> str:
    links = "".join(
        f'<Relationship Id="{kind}" Type="{_SCHEMAS}/officeDocument/2006/relationships/{kind}" '
        f'Target="{target}"/>'
        for kind, target in targets.items()
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


_FIXED_PARTS = {
    "[Content_Types].xml": (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        f'<Override PartName="/xl/workbook.xml" ContentType="{_SPREADSHEET}.sheet.main+xml"/>'
        f'<Override PartName="/xl/styles.xml" ContentType="{_SPREADSHEET}.styles+xml"/>'
        f'<Override PartName="/{_SHEET}" ContentType="{_SPREADSHEET}.worksheet+xml"/></Types>'
    ),
    "_rels/.rels": _relationships(officeDocument="xl/workbook.xml"),
    "xl/workbook.xml": (
        f'<workbook xmlns="{_SCHEMAS}/spreadsheetml/2006/main" '
        f'xmlns:r="{_SCHEMAS}/officeDocument/2006/relationships">'
        '<sheets><sheet name="Points" sheetId="1" r:id="worksheet"/></sheets></workbook>'
    ),
    "xl/_rels/workbook.xml.rels": _relationships(worksheet="worksheets/sheet1.xml", styles="styles.xml"),
    "xl/styles.xml": (
        f'<styleSheet xmlns="{_SCHEMAS}/spreadsheetml/2006/main">'
        '<numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/>'
        '<numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd"/></numFmts>'
        '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
        '<fills count="2"><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills>'
        '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
        '<cellXfs count="4"><xf xfId="0"/><xf xfId="0" numFmtId="164" applyNumberFormat="1"/>'
        '<xf xfId="0" numFmtId="165" applyNumberFormat="1"/>'
        '<xf xfId="0" numFmtId="21" applyNumberFormat="1"/></cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    ),
}


class GrowingWorkbook:
    """`start` is the file with its headings; `add` gives the bytes to write at an offset for one more row."""

    def __init__(self, headings: Sequence[str]):
        if len(headings) > _MOST_COLUMNS:
            raise InputError(
                f"a workbook holds {_MOST_COLUMNS:,} columns; choose fewer results, or write CSV"
            )
        self._letters = [_column_letters(index) for index in range(len(headings))]
        self._directory, head = b"", b""
        for name, text in _FIXED_PARTS.items():
            plain = (_DECLARATION + text).encode()
            packed = zlib.compress(plain, wbits=-15)
            sizes = struct.pack("<3I", zlib.crc32(plain), len(packed), len(plain))
            self._directory += _directory_entry(name, 0, sizes, len(head))
            head += _local_header(name, 0, sizes) + packed
        self._sheet_offset = len(head)
        head += _local_header(_SHEET, _SIZES_FOLLOW, bytes(12))
        self._data_offset, self._packer = len(head), zlib.compressobj(1, wbits=-15)
        self._checksum = self._plain_size = self._packed_size = self._rows = 0
        widths = "".join(
            f'<col min="{number}" max="{number}" customWidth="1" '
            f'width="{min(max(len(heading) + 2, 20), 50)}"/>'
            for number, heading in enumerate(headings, 1)
        )
        opening = (
            f'{_DECLARATION}<worksheet xmlns="{_SCHEMAS}/spreadsheetml/2006/main"><sheetViews>'
            '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" '
            f'state="frozen"/></sheetView></sheetViews><cols>{widths}</cols><sheetData>'
        )
        self.start = head + self._grown(opening + self._row(headings))[1]

    def add(self, cells: Sequence[float | str | None]) -> tuple[int, bytes]:
        return self._grown(self._row(cells))

    def _row(self, cells: Sequence[float | str | None]) -> str:
        self._rows += 1
        parts = [
            f'<c r="{letters}{self._rows}"{_content(cell, self._rows == 1)}</c>'
            for letters, cell in zip(self._letters, cells, strict=True)
            if cell is not None and cell != ""
        ]
        return f'<row r="{self._rows}">{"".join(parts)}</row>'

    def _grown(self, xml: str) -> tuple[int, bytes]:
        plain, offset = xml.encode(), self._data_offset + self._packed_size
        if self._plain_size + len(plain) > _MOST_BYTES:
            raise InputError(
                "the workbook is full, and its rows are kept; choose fewer results, or write CSV"
            )
        packed = self._packer.compress(plain) + self._packer.flush(zlib.Z_SYNC_FLUSH)
        self._checksum = zlib.crc32(plain, self._checksum)
        self._plain_size += len(plain)
        self._packed_size += len(packed)
        last_block = struct.pack("<BHH", 1, len(_SHEET_END), len(_SHEET_END) ^ 0xFFFF) + _SHEET_END
        sizes = struct.pack(
            "<3I",
            zlib.crc32(_SHEET_END, self._checksum),
            self._packed_size + len(last_block),
            self._plain_size + len(_SHEET_END),
        )
        data = packed + last_block + b"PK\x07\x08" + sizes
        directory = self._directory + _directory_entry(_SHEET, _SIZES_FOLLOW, sizes, self._sheet_offset)
        members = len(_FIXED_PARTS) + 1
        end = struct.pack(
            "<4s4H2IH", b"PK\x05\x06", 0, 0, members, members, len(directory), offset + len(data), 0
        )
        return offset, data + directory + end


def _content(cell: float | str, is_heading: bool) -> str:
    """The rest of a cell's opening tag, and its value. The styles are those of a moment, a day and a time."""
    if not isinstance(cell, str):
        return f"><v>{cell!r}</v>"
    moment = None if is_heading else as_moment(cell)
    if moment is None:
        return (
            f' t="inlineStr"><is><t xml:space="preserve">{escape(workbook_text(cell), quote=False)}</t></is>'
        )
    if isinstance(moment, time):
        style, moment = 3, datetime.combine(_DAY_ZERO, moment)
    elif isinstance(moment, datetime):
        style = 1
    else:
        style, moment = 2, datetime.combine(moment, time())
    return f' s="{style}"><v>{(moment - _DAY_ZERO) / timedelta(1)!r}</v>'


def _column_letters(index: int) -> str:
    return (_column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _description(name: str, flags: int, sizes: bytes) -> bytes:
    return (
        struct.pack("<5H", 20, flags, _DEFLATED, 0, _EARLIEST_DATE) + sizes + struct.pack("<2H", len(name), 0)
    )


def _local_header(name: str, flags: int, sizes: bytes) -> bytes:
    return b"PK\x03\x04" + _description(name, flags, sizes) + name.encode()


def _directory_entry(name: str, flags: int, sizes: bytes, offset: int) -> bytes:
    rest = struct.pack("<3H2I", 0, 0, 0, 0, offset)
    return b"PK\x01\x02\x14\x00" + _description(name, flags, sizes) + rest + name.encode()
