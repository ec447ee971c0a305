"""The bulletin as one HTML file."""

import base64

from .contents import Contents
from .script_data import script_data
from .templating import template

MONTHS_SHOWN = 12


def _encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()


def bulletin_html(contents: Contents) -> bytes:
    """It holds all that it needs, and shows its own month whole without scripts."""
    logo = contents.masthead.logo
    page = template("page.html", contents).render(
        fonts={path.stem: _encoded(path.read_bytes()) for path in contents.words.language.fonts},
        logo=logo and f"data:{logo.media_type};base64,{_encoded(logo.content)}",
        data=script_data(contents),
    )
    return page.encode()
