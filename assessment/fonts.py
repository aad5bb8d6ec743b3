"""The typeface of the pages, for charts and PDFs too."""

from pathlib import Path

from django.conf import settings

FAMILY = "Source Sans 3"
FOLDER: Path = settings.BASE_DIR / "static" / "vendor" / "source-sans"


def font_files() -> list[Path]:
    return sorted(FOLDER.glob("*.ttf"))
