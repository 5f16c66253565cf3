"""What must be said beside a ranking. Pages, the API, the report and the command all take their words from here."""
