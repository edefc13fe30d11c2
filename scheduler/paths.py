"""Where the dashboard's own files are: inside the package when installed, else in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
PAGES = APP_ROOT / "pages"
DATA = APP_ROOT / "data"
