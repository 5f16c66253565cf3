from django.dispatch import Signal

# With a `link` that is part of a loop, as just saved, inside the transaction. A receiver refuses by raising
# ValidationError.
loop_closed = Signal()
