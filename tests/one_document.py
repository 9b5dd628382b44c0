"""Write report/DOCUMENT.qmd from given content. This imports no heavy library."""

from dataclasses import replace

from pinkfoot.core.project import DEFAULT_OUT
from pinkfoot.rendering.documents import FORMATS, checked_prose, write
from pinkfoot.rendering.plan import Document, plan
from pinkfoot.rendering.renderers import find_quarto


def write_documents(project, document, built, stem, out=None, formats=FORMATS, extra_files=None):
    quarto = find_quarto(project.renderer)
    prose = checked_prose(project, [document], [document], built.known_flags, not quarto)[document]
    planned = plan({document: Document(prose, built, stem)}, [document])
    return write(replace(planned, files=extra_files or {}), out or DEFAULT_OUT, formats, quarto)
