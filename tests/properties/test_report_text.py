"""Whatever people write, the report can be saved."""

import pulsewake as pw
from support.proposals import write_raw_night

SCRIPTS = "轻度 88\u00a0% שלום e\u0301 SpO₂ 👩\u200d⚕️ $\\x$\t\0\x1b\ud800"
MANY = "".join(map(chr, range(0x410, 0x450))) + "".join(map(chr, range(0x4E00, 0x4F10)))
"""More than the 256 characters that one font of outlines holds in a PDF."""


def test_text_in_any_script_is_written(tmp_path):
    night, out = pw.open_night(write_raw_night(tmp_path), progress=False), tmp_path / "a.pdf"
    assert night.report(out, notes=MANY, interpretation=SCRIPTS, physician=SCRIPTS) >= 1
    written = out.read_bytes()
    assert written.rstrip().endswith(b"%%EOF") and b"/Type3" in written
