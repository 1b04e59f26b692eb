"""Learning which proposals a rater wants: features, a small model, and its cross-validation.
It may import the rest of `core`, and scikit-learn only while it fits."""
