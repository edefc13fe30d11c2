"""QR codes that open Floor, and a sheet of labels with one for each printer."""

from collections.abc import Sequence
from html import escape
from urllib.parse import quote

import segno

_SHEET = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Printer labels</title>
<style>
body {{ font: 14pt system-ui, sans-serif; margin: 0; }}
figure {{ display: inline-block; vertical-align: top; box-sizing: border-box; width: 58mm;
  margin: 1mm; padding: 3mm; border: 1px dashed #888; text-align: center; break-inside: avoid; }}
figcaption {{ font-weight: 700; overflow-wrap: anywhere; }}
</style>
<body>{labels}</body></html>"""


def floor_address(address: str, printer: str = "") -> str:
    """
    >>> floor_address("http://192.168.1.5:8501", "Big & slow")
    'http://192.168.1.5:8501/floor?printer=Big%20%26%20slow'
    """
    return f"{address}/floor" + (f"?printer={quote(printer, safe='')}" if printer else "")


def qr_image(address: str, width: str) -> str:
    """An <img>, black on white in either theme, as cameras need."""
    source = segno.make_qr(address, error="m").svg_data_uri(light="white", omitsize=True)
    return f'<img src="{source}" alt="QR code for {escape(address)}" style="width: {width}">'


def label_sheet(address: str, printers: Sequence[str]) -> str:
    labels = (
        f"<figure>{qr_image(floor_address(address, name), '45mm')}"
        f"<figcaption>{escape(name)}</figcaption></figure>"
        for name in printers
    )
    return _SHEET.format(labels="".join(labels))
