"""The history as people read it: its pages, its API and its CSV. `apps.history` records the events."""
