"""The page's templates. They escape all text, and share the report's blocks."""

from pathlib import Path
from typing import Any

from slotwise.report.html import environment

_TEMPLATES = environment(Path(__file__).parent / "templates")


def markup(template: str, **values: Any) -> str:
    """Render one of the page's templates."""
    return _TEMPLATES.get_template(template).render(**values)
