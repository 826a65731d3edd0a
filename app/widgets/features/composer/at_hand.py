"""The night and the study that are open, as sources of plots."""

from dataclasses import replace

from ....core.composer.composition import Source
from ....core.composer.night_plots import night_source
from ....core.composer.study_plots import cohort_source
from ....core.results.batch import NightOptions
from ....core.study.phases.study import PhaseStudy
from ....core.study.risk.study import RiskStudy
from ...shell.window import Window
from ..study.menu import Studies
from ..study.page import StudyPage
from ..study.risk import RiskPage
from ..study.window import StudyWindow


def open_sources(main: Window) -> list[Source]:
    """With the choices that the windows show."""
    document, studies, found = main.document, main.findChild(Studies), list[Source]()
    if document.is_open and document.saver.file:
        document.saver.flush()
        found.append(night_source(document.night, document.saver.file))
    return found + (_of_study(studies.view) if studies and studies.view else [])


def _of_study(view: StudyWindow) -> list[Source]:
    study, found = view.study, list[Source]()
    if study.manifest is None:
        return []
    path, nights = study.manifest.path.absolute(), NightOptions(prescore=study.choices.prescore)
    if study.cohort_view:
        used = study.chosen_options(study.cohort_view)
        chosen = replace(study.choices, reference=used.reference or "", ahi_from=used.ahi_from)
        cohort = cohort_source(study.manifest, chosen)
        found += [cohort, replace(cohort, kind="reliability")]
    for page in view.pages.values():
        done = page.study if isinstance(page, StudyPage) else None
        if isinstance(done, PhaseStudy):
            found.append(
                Source(kind="phases", path=path, phases=done.request, baseline=done.baseline)
            )
        elif isinstance(done, RiskStudy) and isinstance(page, RiskPage):
            found.append(
                Source(
                    kind="risk", path=path, options=nights, features=page.request, plan=done.plan
                )
            )
    return found
