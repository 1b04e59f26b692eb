"""Files that ship with the app: model weights and the icon.

Imports nothing of the project.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
