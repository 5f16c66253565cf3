from django.dispatch import Signal

# With `job`, as just stored, and `previous`, the summary that it replaced, inside the transaction that stores it.
result_stored = Signal()
