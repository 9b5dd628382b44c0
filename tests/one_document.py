"""Write report/DOCUMENT.qmd from given content. This imports no heavy library."""

from dataclasses import replace

from pinkfoot.core.project import DEFAULT_OUT
from pinkfoot.rendering.build import without_figures
from pinkfoot.rendering.documents import FORMATS, checked_prose, write
from pinkfoot.rendering.pictures import picture
from pinkfoot.rendering.plan import Document, plan
from pinkfoot.rendering.renderers import find_quarto


def build(content, known_flags=None):
    built = without_figures(content, known_flags or frozenset(content.flags))
    return replace(built, figures={name: picture(name, f) for name, f in content.figures.items()})


def write_documents(project, document, built, stem, out=None, formats=FORMATS, extra_files=None):
    quarto = find_quarto(project.renderer)
    prose = checked_prose(project, [document], [document], built.known_flags, not quarto)[document]
    planned = plan({document: Document(prose, built, stem)}, [document])
    return write(replace(planned, files=extra_files or {}), out or DEFAULT_OUT, formats, quarto)
