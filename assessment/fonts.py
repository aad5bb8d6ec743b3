"""The typeface of the pages, for charts and PDFs too."""

from pathlib import Path

FAMILY = "Source Sans 3"
FOLDER = Path(__file__).resolve().parent.parent / "static" / "vendor" / "source-sans"


def font_files() -> list[Path]:
    return sorted(FOLDER.glob("*.ttf"))
