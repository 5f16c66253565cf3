from django.dispatch import Signal

# With `event`, inside the transaction that wrote it. Events written in bulk, of lines and ratings, send none.
recorded = Signal()
