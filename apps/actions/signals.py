from django.dispatch import Signal

# With `actor` and `actions`, each of which has just been given to its owner's account, inside the transaction.
assigned = Signal()
