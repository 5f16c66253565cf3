from django.dispatch import Signal

# With a `link` that is part of a loop, as just saved, inside the transaction. A receiver refuses by raising
# ValidationError.
loop_closed = Signal()

# With a saved `link`. A receiver returns sentences about what the link does to the ranking, for a facilitator to read.
explain_link = Signal()
