"""Using the real window by mouse and keys, as a person does, or at random."""
