"""What a researcher asks of a study, beyond the paper's own tables."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches

from ...errors import PulsewakeError
from ...io.table_layout import title_keys
from ...io.text import fold, shown
from ..common.manifest import Manifest
from ..common.study_files import StudyViewSettings
from ..common.wording import listed
from .own_columns import OwnColumn
from .variables import VARIABLES, in_words

ROLES = ("outcomes", "covariates", "predictors", "log")
"""The fields of a `Question` that name measures."""
_ALIASES = {"lfhf": "hrv_lhr", "tst": "tst_min", "gender": "sex"}


@dataclass(frozen=True, kw_only=True)
class Question:
    """Each name is one of our measures or a column of the user's."""

    outcomes: tuple[str, ...] = ()
    """They get tables of their own."""
    covariates: tuple[str, ...] = ()
    """What the adjusted models hold. Without any: heart rate, age, sex and BMI."""
    predictors: tuple[str, ...] = ()
    """Numbers that each take the place of the groups in a model of their own."""
    log: tuple[str, ...] = ()
    """Measures that are modelled as logarithms, so that differences become ratios."""
    baseline: str = ""
    """Where subjects have several nights, the condition that the others are compared with."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.outcomes, *self.covariates, *self.predictors, *self.log)))


@dataclass(frozen=True)
class Offer:
    """What a question can name."""

    name: str
    title: str
    kind: str
    numeric: bool = True


def chosen_question(chosen: StudyViewSettings, manifest: Manifest) -> Question:
    """A baseline that the manifest no longer has is passed over."""
    return Question(
        outcomes=chosen.outcomes,
        covariates=chosen.covariates,
        predictors=chosen.predictors,
        log=chosen.log,
        baseline=chosen.baseline if chosen.baseline in manifest.conditions else "",
    )


def resolved(question: Question, own: Mapping[str, OwnColumn]) -> Question:
    """With each name as the study's table has it. Refuses what cannot play its part."""
    spellings = _spellings(own)

    def columns(role: str, names: Iterable[str]) -> tuple[str, ...]:
        found = []
        for name in names:
            column = name if name in own or name in VARIABLES else spellings.get(fold(name))
            if role == "covariate" and fold(name) == "group":
                column = "group"
            if column is None:
                raise PulsewakeError(_unknown(role, name, spellings, own))
            column = written if (written := f"{column} (as written)") in own else column
            if column in own and (fault := own[column].fault):
                raise fault
            numeric = own[column].numeric if column in own else column != "sex"
            if not numeric and role != "covariate":
                raise PulsewakeError(
                    f"The {role} {shown(column)} holds categories, but must hold numbers. "
                    "Categories can be a covariate, or the column 'group'."
                )
            found.append(column)
        return tuple(dict.fromkeys(found))

    return replace(
        question,
        outcomes=columns("outcome", question.outcomes),
        covariates=columns("covariate", question.covariates),
        predictors=columns("predictor", question.predictors),
        log=columns("logarithm's measure", question.log),
    )


def _spellings(own: Collection[str]) -> dict[str, str]:
    """By folded text. Later ones win: a user's title over our label, and our name over both."""
    labels = {fold(in_words(name)): name for name in reversed(VARIABLES)}
    labels |= {
        fold(text): name
        for name, variable in reversed(VARIABLES.items())
        for text in (variable.label, variable.title, name.removeprefix("hrv_"))
    }
    titles = {key: title for title in own for key in title_keys(title)}
    exact = {fold(title): title for title in own} | {fold(name): name for name in VARIABLES}
    return _ALIASES | labels | titles | exact


def _unknown(role: str, name: str, spellings: Mapping[str, str], own: Collection[str]) -> str:
    key = fold(name)
    close = get_close_matches(key, spellings, 6, 0.65)
    close += [other for other in spellings if len(key) > 2 and key in other]
    nearest = list(dict.fromkeys(shown(spellings[other]) for other in close))[:4]
    if nearest:
        advice = f"Did you mean {listed(nearest, last='or')}?"
    elif own:
        advice = f"Your own columns are {listed([shown(title) for title in own], most=12)}."
    else:
        advice = "Give a name from values.csv, such as 'T12', 'hrv_rmssd_ms' or 'tst_min'."
    return f"The {role} {shown(name)} is neither a measure nor a column. {advice}"
