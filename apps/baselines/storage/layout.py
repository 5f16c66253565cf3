"""Format 2 of a baseline's document: every JSON field, and the snapshot's attribute that it holds.

The keywords are the JSON names. Other programs read them, so none is ever renamed, moved or removed. If an attribute
is renamed, keep the keyword and add `.of("new_name")`. docs/releases.md says how to add a field.
"""

from apps.baselines.storage.codecs import (
    ARRAY,
    PLAIN,
    TIME,
    TUPLE,
    by_id,
    by_name,
    list_of,
    optional,
    pairs,
    record,
    set_of,
    tables,
    write_only,
)
from apps.computation.engines.method import Pooled
from apps.projects.scales import Level, Scale
from apps.snapshots import results, snapshot, structure
from apps.snapshots.sentences import Sentence

FORMAT = 2

# Attributes that are deliberately not stored. They are set after a snapshot is read.
LEFT_OUT: dict[type, set[str]] = {snapshot.Snapshot: {"baseline", "unnamed_weights", "emptied_columns"}}

SENTENCE = record(Sentence, key=PLAIN, values=PLAIN)
# Format 1 held sentences in English. Those fields are still written, for the programs that read them.
ENGLISH = write_only(lambda sentence: sentence.english if sentence else "")

PROJECT = record(
    snapshot.ProjectFacts,
    id=PLAIN,
    name=PLAIN,
    description=PLAIN,
    scale=PLAIN,
    anonymous=PLAIN,
    revision=PLAIN,
    kind=PLAIN.of("kind_key"),
    header=PLAIN,
)
LEVEL = record(Level, value=PLAIN, label=PLAIN, criteria=PLAIN, triangle=optional(TUPLE))
FACTOR = record(snapshot.Factor, key=PLAIN, name=PLAIN, scale=record(Scale, levels=list_of(LEVEL, tuple)))
SEAT = record(snapshot.Seat, id=PLAIN, name=PLAIN, weight=PLAIN, rated=PLAIN)
SETTINGS = record(snapshot.Settings, method=PLAIN, alpha=PLAIN, operator=PLAIN, top_k=PLAIN, fuzzy_system=PLAIN)
ROUND = record(snapshot.Round, number=PLAIN, blind=PLAIN, reason=PLAIN, opened_at=TIME, closed_at=optional(TIME))
STRUCTURE = record(
    structure.Structure,
    elements=by_id(record(structure.Element, id=PLAIN, name=PLAIN, parent=PLAIN, path=PLAIN, work_type=PLAIN)),
    functions=by_id(record(structure.Function, id=PLAIN, name=PLAIN, element=PLAIN, requirement=PLAIN, serves=PLAIN)),
    modes=by_id(record(structure.Mode, id=PLAIN, name=PLAIN, function=PLAIN, effects=TUPLE)),
    effects=by_id(record(structure.Effect, id=PLAIN, name=PLAIN, felt_at=PLAIN)),
    causes=by_id(record(structure.Cause, id=PLAIN, name=PLAIN, function=PLAIN)),
)
OWN_COLUMN = record(structure.OwnColumn, id=PLAIN, name=PLAIN, shown_blind=PLAIN)
LINES = record(
    snapshot.Lines,
    ids=ARRAY,
    columns=PLAIN,
    extra=pairs(PLAIN, PLAIN),
    mode_ids=ARRAY,
    cause_ids=ARRAY,
    effect_ids=ARRAY,
)
NODE = record(snapshot.Node, kind=PLAIN, name=PLAIN, item=PLAIN, function=PLAIN, id=PLAIN)
LINK = record(snapshot.Link, source=NODE, target=NODE, strength=PLAIN)
SEAT_RATINGS = record(
    snapshot.SeatRatings,
    values=ARRAY,
    ranges=pairs(TUPLE, TUPLE),
    comments=pairs(TUPLE, PLAIN),
    skipped=set_of(TUPLE),
)
AGREED = record(snapshot.Agreed, line=PLAIN.of("row"), factor=PLAIN, value=PLAIN, reason=PLAIN, challenged=PLAIN)
ACTIONS = tables(
    actions={
        "id",
        "number",
        "kind",
        "description",
        "cause",
        "line_ids",
        "owner",
        "due",
        "status",
        "evidence",
        "completed",
        "target_o",
        "target_d",
        "texts",
    },
    reasons={"line_id", "reason", "recorded_by", "recorded_at", "lapsed"},
    revised={"line_id", "action_id", "source", "before", "after", "rpn", "action_priority"},
)

POOLED = record(
    Pooled,
    factors=TUPLE,
    bounds=ARRAY,
    values=ARRAY,
    triangles=ARRAY,
    causes=ARRAY,
    modes=ARRAY,
    links=ARRAY,
    link_triangles=ARRAY,
    highest_severity=optional(ARRAY),
)
METHOD = record(
    results.MethodResult,
    name=PLAIN,
    title=ENGLISH,
    title_sentence=SENTENCE.of("title"),
    explanation=ENGLISH,
    explanation_sentence=SENTENCE.of("explanation"),
    has_alpha=PLAIN,
    by_cause=PLAIN,
    places=PLAIN,
    scores=ARRAY,
    ranks=ARRAY,
)
END = record(results.End, alpha=PLAIN, entering=TUPLE, leaving=TUPLE, tying=TUPLE)
ACROSS_ALPHA = record(
    results.AcrossAlpha,
    low=END,
    high=END,
    exact=PLAIN,
    best=ARRAY,
    worst=ARRAY,
    alphas=ARRAY,
    lines=TUPLE,
    ranks=ARRAY,
)
RESAMPLED = record(
    results.Resampled,
    draws=PLAIN,
    chance=ARRAY,
    low=ARRAY,
    high=ARRAY,
    firm=PLAIN,
    contending=PLAIN,
    drawn=PLAIN,
)
DECISIVE = record(results.Decisive, seat=PLAIN, entering=TUPLE, leaving=TUPLE)
CONFIDENCE = record(
    results.Confidence,
    experts=PLAIN,
    across_alpha=optional(ACROSS_ALPHA),
    resampled=optional(RESAMPLED),
    decisive=list_of(DECISIVE),
    agreement=PLAIN,
    obstacle=ENGLISH,
    obstacle_sentence=optional(SENTENCE).of("obstacle"),
    caution=ENGLISH,
    caution_sentence=optional(SENTENCE).of("caution"),
    one_rater=optional(ARRAY),
    decisive_known=PLAIN,
)
RESULTS = record(
    results.Results,
    method=PLAIN,
    alpha=PLAIN,
    operator=PLAIN,
    pooled=POOLED,
    rpn=ARRAY,
    priorities=ARRAY,
    severe=ARRAY,
    severe_from=PLAIN,
    methods=by_name(METHOD),
    obstacles=write_only(by_name(ENGLISH).write),
    obstacle_sentences=by_name(SENTENCE).of("obstacles"),
    firmness=optional(CONFIDENCE).of("confidence"),
    rounded=optional(ARRAY),
    effect_severities=pairs(PLAIN, PLAIN),
    severe_effects=set_of(PLAIN),
    worst_effects=ARRAY,
)

SNAPSHOT = record(
    snapshot.Snapshot,
    captured_at=TIME,
    project=PROJECT,
    factors=list_of(FACTOR),
    seats=list_of(SEAT),
    settings=SETTINGS,
    rounds=list_of(ROUND),
    lines=LINES,
    links=list_of(LINK),
    ratings=pairs(PLAIN, SEAT_RATINGS),
    agreed=list_of(AGREED),
    actions=ACTIONS,
    results=optional(RESULTS),
    untreated=optional(ARRAY),
    # Format 1 had these three, always empty.
    baseline=write_only(lambda value: None),
    unnamed_weights=write_only(lambda value: []),
    emptied_columns=write_only(lambda value: []),
    structure=STRUCTURE,
    own_columns=list_of(OWN_COLUMN),
    effect_ratings=pairs(PLAIN, SEAT_RATINGS),
    effect_agreed=list_of(AGREED),
)
