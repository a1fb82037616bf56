"""What writes the manual's shown output, its figures and its generated pages. It is not installed."""

from pathlib import Path

ROOT = Path(__file__).parent.parent


def pages() -> list[Path]:
    """Return the README and every page of the manual."""
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
