import unicodedata


def wording(text: str) -> str:
    """What two people's typing of one text has in common. Accents count, since they can change the meaning."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".。")
