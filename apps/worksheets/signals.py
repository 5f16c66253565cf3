from django.dispatch import Signal

# With `actor` and `moves`, a list of (line, old cause, new cause or None) by id, inside the transaction.
causes_changed = Signal()

# With `actor`, and the effects `source` and `target`, inside the transaction. Modes have gone from one to the other.
effect_joined = Signal()

# With the `text` of a special characteristic. A receiver returns whether it is a verdict on the risk, such as "High".
judge_characteristic = Signal()
