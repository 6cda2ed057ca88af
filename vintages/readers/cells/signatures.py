"""Formats that we know by their first bytes and don't read, each with what to do about it."""

import re

from oilcast.vintages.errors import InputError

_SAVE, _UNPACK = "save its table as CSV", "unpack it, or if it is R's, save it with write.csv()"
_FORMATS = [
    (rb"RD[ABX][23]\n|X\n\0\0\0|A\n[23]\n\d+\n", "an R data file", "save it with write.csv()"),
    (rb"<stata_dta>|[i-s][\x01\x02]\x01\0", "a Stata file", "save it with `export delimited`"),
    (rb"MATLAB \d", "a MATLAB file", "save it with writetable()"),
    (rb"\$FL[23]@", "an SPSS file", _SAVE),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _SAVE),
    (rb"New MicroTSP|EViews File", "an EViews workfile", _SAVE),
    (rb"\x89HDF", "an HDF5 file", _SAVE),
    (rb"ARROW1|FEA1", "a Feather file", "save it as Parquet or CSV"),
    (rb"\x93NUMPY|\x80[\x02-\x05]", "a NumPy array or a pickle", "save it as Parquet or CSV"),
    (rb"SQLite format 3", "an SQLite database", _SAVE),
    (rb"BZh\d1AY|\xfd7zXZ", "packed with bzip2 or xz", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", "unpack it"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", "download the data behind it"),
    (rb"%PDF", "a PDF document", _SAVE),
]  # fmt: skip


def refuse_other_formats(content: bytes) -> None:
    for start, name, remedy in _FORMATS:
        if re.match(start, content):
            raise InputError(f"it is {name}; {remedy}")
