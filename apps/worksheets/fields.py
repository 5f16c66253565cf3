"""A line's text fields, in the order of the form."""

LABELS = {
    "ref": "Ref",
    "item": "Item",
    "function": "Function",
    "failure_mode": "Failure mode",
    "effect": "Effect",
    "cause": "Cause",
    "prevention": "Prevention controls",
    "detection": "Detection controls",
    "characteristic": "Special characteristic",
}

# Where each is stored, from a line.
LOOKUPS = {
    **{name: name for name in LABELS},
    "item": "mode__item__path",
    "function": "mode__item__function",
    "failure_mode": "mode__name",
    "cause": "cause__name",
}

OWN = ("ref", "effect", "prevention", "detection", "characteristic")
