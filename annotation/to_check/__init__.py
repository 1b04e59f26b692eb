"""To check: whatever could make a Review's numbers wrong, each with its remedy.

`catalogue.to_check` works the list out from a Review. This imports no Qt and changes nothing.
"""
