"""Learning which proposals a rater wants: features, a small model, and its cross-validation.

May import `core.metrics` and the layers below it, and scikit-learn only while it fits.
"""
