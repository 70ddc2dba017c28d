"""What a picture or a film is to be, and its limits. This needs no Qt."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from qviz.model.errors import ModelError

FRAMES_A_SECOND = 25  # a GIF counts in hundredths of a second
SIDES = range(200, 8001)
SPEEDS = (0.01, 1000.0)
DEFAULT_SECONDS = 10.0


class Limit(NamedTuple):
    """The longest and largest film of one format."""

    seconds: int
    width: int
    height: int


STILLS = (".png", ".svg")
FILMS = {".gif": Limit(60, 1920, 1080), ".mp4": Limit(600, 3840, 2160)}


@dataclass(frozen=True)
class FilmPlan:
    """The format, size, subject, length and speed of a picture or a film."""

    suffix: str
    size: tuple[int, int]
    whole_window: bool = False
    seconds: float = DEFAULT_SECONDS
    speed: float = 1.0

    @property
    def frames(self) -> int:
        return max(round(self.seconds * FRAMES_A_SECOND), 1) if self.suffix in FILMS else 1

    def check(self) -> None:
        """Raises `ModelError` for what cannot be made, before any work is done."""
        if self.suffix in STILLS:
            return
        if self.suffix not in FILMS:
            raise ModelError(f"the name must end in one of {', '.join([*STILLS, *FILMS])}")
        limit, (width, height) = FILMS[self.suffix], self.size
        kind = "a GIF" if self.suffix == ".gif" else "an MP4"
        if not 0 < self.seconds <= limit.seconds:
            raise ModelError(
                f"{kind} lasts above 0 and up to {limit.seconds} seconds, not {self.seconds:g}"
            )
        if width * height > limit.width * limit.height:
            raise ModelError(
                f"{kind} has at most the pixels of {limit.width}x{limit.height}, "
                f"not {width}x{height}"
            )
        if not SPEEDS[0] <= self.speed <= SPEEDS[1]:
            raise ModelError(f"the speed is from {SPEEDS[0]} to {SPEEDS[1]:g}, not {self.speed:g}")
        if self.suffix == ".mp4":
            ffmpeg()


def ffmpeg() -> str:
    """The path of the encoder."""
    try:
        import imageio_ffmpeg

        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except (ImportError, RuntimeError):
        raise ModelError(
            "an MP4 needs qviz's `video` extra: install it with `pip install imageio-ffmpeg`, "
            "or write a GIF"
        ) from None
