"""The table inside a gzip or zip file, as weather services hand them out."""

import gzip
import io
import re
import zipfile

from polytrain.errors import InputError
from polytrain.io.tables.grid import MOST_BYTES, too_large

_OF_A_WORKBOOK = {"[Content_Types].xml", "content.xml"}
# In order of choice: a package of EnergyPlus, one of the DWD, and any other.
_MEMBERS = (r".*\.epw", r"(.*/)?produkt_.*\.txt", r".*\.(csv|tsv|txt|dat|tm2|json)")


def unpacked(data: bytes) -> bytes:
    """Return the one table that an archive holds; a workbook or any other file as it is."""
    try:
        if data.startswith(b"\x1f\x8b"):
            inside = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        elif data.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(data)):
            inside = _member(zipfile.ZipFile(io.BytesIO(data))) or data
        else:
            return data
    except InputError:
        raise
    except Exception:  # a damaged archive fails anywhere in its readers
        raise InputError("it is a damaged or locked archive or workbook; fetch or save it again") from None
    if len(inside) > MOST_BYTES:
        raise too_large("bytes when unpacked", MOST_BYTES)
    return inside


def _member(archive: zipfile.ZipFile) -> bytes | None:
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    for pattern in _MEMBERS if _OF_A_WORKBOOK.isdisjoint(names) else ():
        if len(found := [name for name in names if re.fullmatch(pattern, name, re.IGNORECASE)]) > 1:
            raise InputError(f"it is an archive of several tables ({', '.join(found[:6])}); unpack one")
        if found:
            with archive.open(found[0]) as member:
                return member.read(MOST_BYTES + 1)
    return None
