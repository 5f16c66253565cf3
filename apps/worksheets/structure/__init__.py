"""The elements, functions, failure modes, effects and causes that lines are made of."""
