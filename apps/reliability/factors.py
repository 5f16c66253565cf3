"""The factors that an allocation starts with. A higher rating earns a subsystem a larger share of the failures."""

from apps.projects.scales import Level, Scale

LABELS = (
    "Lowest",
    "Very low",
    "Low",
    "Fairly low",
    "Just below medium",
    "Just above medium",
    "Fairly high",
    "High",
    "Very high",
    "Highest",
)

# Key, name, and the criteria of each pair of levels.
_FACTORS = [
    (
        "I",
        "Intricacy",
        (
            "A handful of simple parts",
            "Few parts, with simple interfaces",
            "A usual number of parts and interfaces",
            "Many parts that depend on each other",
            "Very many parts, tightly coupled",
        ),
    ),
    (
        "A",
        "State of the art",
        (
            "Mature: long proven in this use",
            "Proven, with small changes",
            "Known technology in a new design",
            "Recent technology with little service",
            "Novel: not yet proven",
        ),
    ),
    (
        "P",
        "Performance time",
        (
            "Runs for up to a fifth of the mission",
            "Runs for up to two fifths of the mission",
            "Runs for about half of the mission",
            "Runs for up to four fifths of the mission",
            "Runs for all or nearly all of the mission",
        ),
    ),
    (
        "E",
        "Environment",
        (
            "Sheltered and controlled",
            "Mild heat, damp or vibration",
            "Ordinary service conditions",
            "Marked heat, damp, shock or vibration",
            "The harshest conditions in the system",
        ),
    ),
]

DEFAULT_FACTORS = [
    (
        key,
        name,
        Scale(tuple(Level(float(index + 1), label, criteria[index // 2]) for index, label in enumerate(LABELS))),
    )
    for key, name, criteria in _FACTORS
]
