"""From a team's spreadsheet to lines and ratings. One reader for the page, the API and `rank`; it needs no database."""
