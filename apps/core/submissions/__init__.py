"""What every posted form gets: it acts once, and what was typed outlasts an expired sign-in or a refusal."""
