from django.dispatch import Signal

# With `actor` and `moves`, a list of (line, old cause, new cause or None) by id, inside the transaction.
causes_changed = Signal()
