"""Devices that save text: each is a dialect that tells the table reader what its tables leave out.
May import core.readers, but pyarrow only once a file is read."""
