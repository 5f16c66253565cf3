"""The scales that a project starts from.

The labels of the ten levels, and the failure rates for occurrence, are those of Chang, Chang, Wen and Cheng (2012).
The seven terms and their triangles are those of Lin and Jia. The criteria are ours.
"""

from collections.abc import Sequence

from django_stubs_ext import StrOrPromise

from apps.projects.scales import Level, Scale, Triangle

TITLES = {"10": "Ten levels", "7": "Seven terms", "5": "Five levels"}

# A label and its criteria for each of ten levels, lowest first.
Anchors = Sequence[tuple[StrOrPromise, StrOrPromise]]

# Label, value, triangle, and the levels of ten that the term covers.
TERMS: list[tuple[str, float, Triangle, tuple[int, ...]]] = [
    ("Very low", 1, (0, 0, 1), (1,)),
    ("Low", 2.5, (0, 1, 3), (2, 3)),
    ("Medium low", 4, (1, 3, 5), (4,)),
    ("Medium", 5.5, (3, 5, 7), (5, 6)),
    ("Medium high", 7, (5, 7, 9), (7,)),
    ("High", 8.5, (7, 9, 10), (8, 9)),
    ("Very high", 10, (9, 10, 10), (10,)),
]

_TEN = {
    "S": [
        ("None", "Nobody would notice"),
        ("Very minor", "Only a trained eye would notice"),
        ("Minor", "Users notice, and carry on"),
        ("Low", "A nuisance that needs no repair"),
        ("Moderate", "It works less well, and needs repair"),
        ("Significant", "A secondary function is lost"),
        ("Major", "The main function is badly weakened"),
        ("Extreme", "The main function is lost"),
        ("Serious", "People may be hurt or a law broken, with warning"),
        ("Hazardous", "People may be hurt or a law broken, without warning"),
    ],
    "O": [
        ("Nearly impossible", "1 in 1,500,000 or fewer"),
        ("Remote", "About 1 in 150,000"),
        ("Low", "About 1 in 15,000"),
        ("Relatively low", "About 1 in 2,000"),
        ("Moderate", "About 1 in 400"),
        ("Moderately high", "About 1 in 80"),
        ("High", "About 1 in 20"),
        ("Repeated failures", "About 1 in 8"),
        ("Very high", "About 1 in 3"),
        ("Extremely high", "1 in 2 or more"),
    ],
    "D": [
        ("Almost certain", "It cannot get past the controls"),
        ("Very high", "A proven automatic check finds the cause"),
        ("High", "A proven automatic check finds the failure at once"),
        ("Moderately high", "A proven check finds it at a later step"),
        ("Moderate", "Measuring every part usually finds it"),
        ("Low", "Manual gauging may find it"),
        ("Very low", "Finding it depends on someone looking"),
        ("Remote", "Only a sample is checked"),
        ("Very remote", "It would be found only by luck"),
        ("Absolute uncertainty", "Nothing checks for it"),
    ],
}

# On seven terms "High" is always the worse end, so for detection the term is the risk of missing the failure.
_SEVEN_DETECTION = "Risk of missing it. "

_FIVE = {
    "S": [
        ("Negligible", "Hardly noticed"),
        ("Minor", "A nuisance"),
        ("Moderate", "It works less well, and needs repair"),
        ("Major", "The main function is lost"),
        ("Hazardous", "People may be hurt or a law broken"),
    ],
    "O": [
        ("Remote", "Not known to have happened"),
        ("Low", "Has happened in similar work"),
        ("Moderate", "Happens now and then"),
        ("High", "Happens often"),
        ("Very high", "Is to be expected"),
    ],
    "D": [
        ("Almost certain", "It cannot get past the controls"),
        ("High", "A proven check finds it"),
        ("Moderate", "Checks usually find it"),
        ("Low", "Finding it depends on someone looking"),
        ("Remote", "Nothing checks for it"),
    ],
}

_TEN_GENERAL = [
    "Lowest",
    "Very low",
    "Low",
    "Fairly low",
    "Below middle",
    "Above middle",
    "Fairly high",
    "High",
    "Very high",
    "Highest",
]
_FIVE_GENERAL = ["Very low", "Low", "Medium", "High", "Very high"]


def builtin_scale(kind: str, factor: str = "", anchors: Anchors = ()) -> Scale:
    """The levels of scale "10", "7" or "5" for S, O or D. Any other factor gets general labels.

    `anchors` take the place of the ten levels' words, and so of the seven terms' criteria. For a project, call
    `Kind.scale`, which passes its own.
    """
    ten = [(str(label), str(criteria)) for label, criteria in anchors] or _TEN.get(
        factor, [(label, "") for label in _TEN_GENERAL]
    )
    if kind == "10":
        triangles = {level: triangle for _, _, triangle, levels in TERMS for level in levels}
        return Scale(tuple(Level(float(value), *words, triangles[value]) for value, words in enumerate(ten, 1)))
    if kind == "7":
        prefix = _SEVEN_DETECTION if factor == "D" else ""
        return Scale(
            tuple(
                Level(float(value), label, prefix + ten[levels[-1] - 1][1], triangle)
                for label, value, triangle, levels in TERMS
            )
        )
    five = _FIVE.get(factor, [(label, "") for label in _FIVE_GENERAL])
    return Scale(tuple(Level(float(value), *words) for value, words in enumerate(five, 1)))
