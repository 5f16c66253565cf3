"""Fits the project's factors, scales and ranking settings to the file, as far as its ratings so far allow."""

import re
from functools import partial
from math import isnan

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.computation.analysis.fuzzy import set_fuzzy_system
from apps.computation.loading import load
from apps.computation.services import update_ranking_settings
from apps.core.database import consistent_read
from apps.core.figures import exact
from apps.core.tables import parse_number
from apps.imports.importing.options import Options
from apps.imports.importing.report import Report
from apps.imports.reading.labels import fold
from apps.imports.reading.mapping import read_mapping
from apps.imports.reading.results import Choices, Factor, PanelValues, Reading, some
from apps.imports.reading.scaling import kind_of
from apps.projects.builtin_scales import TITLES
from apps.projects.kinds import DEFAULT_KIND, KINDS
from apps.projects.kinds.kind import SEVERITY, Kind
from apps.projects.models import Member, Project
from apps.projects.selectors import factors_of
from apps.projects.services.factors import add_factor, update_factor, use_builtin_scale
from apps.ratings.models import AgreedValue
from apps.ratings.selectors import ratings_of
from apps.worksheets.selectors import lines_of


def _is_rated(project: Project) -> bool:
    return ratings_of(project).exists() or AgreedValue.objects.filter(factor__in=factors_of(project)).exists()


def _present_values(project: Project) -> PanelValues:
    with consistent_read():
        pooled, refs = load(project.pk).pooled, list(lines_of(project).values_list("ref", flat=True))
    return {
        ref: {key: value for key, value in zip(pooled.factors, values, strict=True) if not isnan(value)}
        for ref, values in zip(refs, pooled.values.tolist(), strict=True)
    }


def choices_for(actor: Member, options: Options) -> Choices:
    """The scales are settled by the project's first rating."""
    factors = tuple(Factor(factor.key, factor.name, factor.scale) for factor in factors_of(actor.project))
    settled = not actor.is_facilitator or _is_rated(actor.project)
    if options.scale not in ("", *TITLES):
        raise ValidationError({"scale": [f"Choose one of {', '.join(TITLES)}."]})
    if settled and options.scale not in ("", kind_of(factors)):
        raise ValidationError({"scale": ["The project is rated on another scale, and an import converts no ratings."]})
    seats = actor.project.seats.all() if actor.is_facilitator else filter(None, [actor.seat])
    return Choices(
        sheet=options.sheet,
        scale=options.scale,
        encoding=options.encoding,
        header_row=options.header_row,
        columns=read_mapping(options.columns),
        fill_down=options.fill_down,
        factors=factors,
        settled=settled,
        kind=actor.project.kind,
        seats=tuple(seat.name for seat in seats),
        present_values=partial(_present_values, actor.project) if actor.is_facilitator and options.update else dict,
    )


def _is_of_another_kind(factor: Factor, kind: Kind) -> bool:
    """Whether a file's factor has another kind's built-in levels, unedited, where this kind has its own."""
    theirs = (other.scale(name, factor.key) for other in KINDS.values() if other is not kind for name in TITLES)
    return factor.key in kind.anchors and factor.scale in theirs


def fit_factors(actor: Member, reading: Reading, report: Report) -> dict[str, str]:
    """The project's key for each of the reading's."""
    fixed = reading.is_rating_sheet or _is_rated(actor.project)
    if not fixed and reading.scale and reading.factors[0].scale.values != factors_of(actor.project)[0].scale.values:
        use_builtin_scale(actor=actor, scale=reading.scale)
        report.warnings.append(f"The project's scale changes to “{TITLES[reading.scale]}”.")
    present, kind = factors_of(actor.project), actor.project.kind
    known = {fold(factor.name): factor for factor in present} | {fold(factor.key): factor for factor in present}
    declared = {factor.key: factor for factor in reading.declared_factors}
    keys = {}
    for factor in reading.factors:
        own = known.get(fold(factor.key)) or known.get(fold(_key(factor.key)))
        if not own and reading.is_rating_sheet:
            raise ValidationError(f"The sheet rates {factor.name}, which is no factor of this project.")
        if not own:
            own = add_factor(actor=actor, key=_key(factor.key), name=factor.name, scale=factor.scale)
            report.warnings.append(f"The factor {own.name} is added. A line is ranked only once it is rated on it.")
        elif _is_of_another_kind(declared.get(factor.key, factor), kind) and factor.scale.values == own.scale.values:
            # The file's numbers fit, so the project keeps its kind's criteria.
            general = KINDS[DEFAULT_KIND].scale("10", SEVERITY)
            if declared.get(factor.key, factor).scale == general != own.scale:
                report.warnings.append(
                    _(
                        "The file is on the classic severity scale, and the project keeps its own. Check each 9 and "
                        "10: here 10 is safety or health, 9 is a breach of regulation, and warning does not count."
                    )
                )
        elif not fixed and factor == declared.get(factor.key) and (own.name, own.scale) != (factor.name, factor.scale):
            own = update_factor(actor=actor, factor_id=own.pk, name=factor.name, scale=factor.scale)
            report.warnings.append(f"{own.name} takes its name and its levels from the file.")
        meant = (declared.get(factor.key, factor) if fixed else factor).scale
        if (meant.lowest, meant.highest) != (own.scale.lowest, own.scale.highest):
            raise ValidationError(
                f"The file rates {own.name} from {exact(meant.lowest)} to {exact(meant.highest)}, and the project from "
                f"{exact(own.scale.lowest)} to {exact(own.scale.highest)}. An import converts no ratings."
            )
        keys[factor.key] = own.key
    if len(set(keys.values())) < len(keys):
        raise ValidationError(f"Two of the file's factors are the same one in the project: {some(keys)}.")
    rated = {keys.get(column.role.name) for column in reading.having("rating", "agreed", "pooled")}
    lacking = [factor.name for factor in present if factor.key not in kind.factors and factor.key not in rated]
    if lacking and not declared:
        report.warnings.append(f"The file does not rate {some(lacking)}. A line is ranked only once that is rated.")
    return keys


def _key(name: str) -> str:
    key = re.sub(r"\W+", "_", name).strip("_")
    return (key if key[:1].isalpha() else f"F{key}")[:20]


def adopt_settings(actor: Member, reading: Reading, report: Report) -> None:
    """Those of an export, for a project that had no lines."""
    stated = reading.settings
    values: dict[str, object] = {name: stated[name] for name in ("method", "operator") if stated.get(name)}
    for name, kind in (("alpha", float), ("top_k", int)):
        if (number := parse_number(stated.get(name, ""))) is not None:
            values[name] = kind(number)
    try:
        if system := reading.fuzzy_system():
            set_fuzzy_system(actor=actor, system=system)
        if values:
            update_ranking_settings(actor=actor, version=None, **values)
    except ValidationError as error:
        report.warnings.append(f"The file's ranking settings are left out. {' '.join(error.messages)}")
