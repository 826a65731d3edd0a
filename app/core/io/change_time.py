"""When a file last changed. Unlike its time of writing, copying or editing does not put it back."""

import sys
from pathlib import Path

if sys.platform == "win32":
    import ctypes
    import msvcrt

    def change_time(path: Path) -> int:
        """Here `st_ctime` is the time of creation. The result is 0 where a drive keeps no other."""
        # FILE_BASIC_INFO: created, read, written, changed, and the attributes.
        basic = (ctypes.c_int64 * 5)()
        with path.open("rb", buffering=0) as file:
            handle = ctypes.c_void_p(msvcrt.get_osfhandle(file.fileno()))
            ask = ctypes.windll.kernel32.GetFileInformationByHandleEx
            return int(basic[3]) if ask(handle, 0, basic, ctypes.sizeof(basic)) else 0

else:

    def change_time(path: Path) -> int:
        return path.stat().st_ctime_ns
