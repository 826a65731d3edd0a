"""Make a DLL without code, which passes one function on to another DLL.

Wheels built with Rust (pydantic, cryptography) take their random numbers from `ProcessPrng` in
Windows 10's bcryptprimitives.dll. Wine 8 lacks that file, but has the function under an older name.
"""

import struct

PAGE = 0x1000  # the headers take the first, and the table of exports the second
TABLE_SIZE = 50  # the directory, and one entry each of addresses, names and ordinals


def forwarding(function: str, to: str) -> bytes:
    """A DLL for x86-64 in the PE format, whose `function` is `to`, given as `dll.function`."""
    name, target = PAGE + TABLE_SIZE, PAGE + TABLE_SIZE + len(function) + 1
    exports = struct.pack("<12x7I", name, 1, 1, 1, PAGE + 40, PAGE + 44, PAGE + 48)
    exports += struct.pack("<IIH", target, name, 0) + f"{function}\0{to}\0".encode("ascii")
    headers = [
        struct.pack("<2s58xI", b"MZ", 64),
        struct.pack("<4sHH12xHH", b"PE", 0x8664, 1, 240, 0x2022),  # a DLL of one section
        struct.pack("<H22xQII", 0x20B, 0x1_8000_0000, PAGE, PAGE),  # its address and alignments
        struct.pack("<H6xH6xII4xHH", 6, 6, 2 * PAGE, PAGE, 3, 0x140),  # versions, sizes, movable
        struct.pack("<36xIII120x", 16, PAGE, len(exports)),  # of 16 tables, only the exports
        struct.pack("<8s4I12xI", b".edata", PAGE, PAGE, PAGE, PAGE, 0x4000_0040),  # read-only data
    ]
    return b"".join(headers).ljust(PAGE, b"\0") + exports.ljust(PAGE, b"\0")
