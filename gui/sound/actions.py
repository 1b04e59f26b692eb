"""The entries of the Video menu for its sound."""

from typing import TYPE_CHECKING

from gui.widgets.actions import Action, Entries, Submenu

if TYPE_CHECKING:
    from gui.sound.commands import SoundCommands

# fmt: off
ENTRIES: "Entries[SoundCommands]" = [
    Action("mute", "Mute the sound", "F8 Ctrl+Shift+M", lambda c: c.switch_mute(),
           is_on=lambda c: c.is_muted),
    Submenu("Sound from", lambda c, menu: c.fill_cameras_menu(menu)),
    Action("sound_track", "Show the sound as a track", "", lambda c: c.switch_track(),
           is_on=lambda c: c.timeline.shows_sound),
]
# fmt: on
