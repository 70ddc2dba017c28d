"""Writes frames as GIF or MP4 one at a time, so that memory stays flat."""

from __future__ import annotations

import struct
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from qviz.gui.export.film_plan import FRAMES_A_SECOND, ffmpeg
from qviz.model.errors import ModelError

Frame = NDArray[np.uint32]
"""Rows of pixels, each 0xFFRRGGBB."""

_CLEAR = 255  # the entry of a palette that leaves a pixel as it was
_EXACT = 127
_LOOP_FOR_EVER = b"!\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00"


def write_gif(path: Path, size: tuple[int, int], frames: Iterable[Frame]) -> None:
    """Writes a GIF. Each frame holds only the pixels that changed, in a palette of its own."""
    with path.open("wb") as stream:
        stream.write(b"GIF89a" + struct.pack("<HHBBB", *size, 0x70, 0, 0) + _LOOP_FOR_EVER)
        before: Frame = np.zeros(size[::-1], np.uint32)
        for frame in frames:
            stream.writelines(_gif_patch(frame, frame != before))
            before = frame
        stream.write(b";")


def _gif_patch(frame: Frame, changed: NDArray[np.bool_]) -> list[bytes]:
    changed[0, 0] |= not changed.any()  # a frame cannot be empty
    rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
    box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    palette, entries = _paletted(frame[changed])
    patch = np.full(changed[box].shape, _CLEAR, np.uint8)
    patch[changed[box]] = entries
    image = Image.fromarray(patch)
    image.putpalette(palette.tobytes().ljust(768, b"\0"))
    return GifImagePlugin.getdata(
        image,
        (int(columns[0]), int(rows[0])),
        duration=1000 // FRAMES_A_SECOND,
        transparency=_CLEAR,
        disposal=1,
        include_color_table=True,
    )


def _paletted(pixels: Frame) -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
    """A palette, and each pixel's entry. The commonest colours stay exact, to leave no trails."""
    colours, which, counts = np.unique(pixels, return_inverse=True, return_counts=True)
    rgb = np.stack([colours >> 16, colours >> 8, colours], axis=1).astype(np.uint8)
    if len(rgb) <= _CLEAR:
        return rgb, which
    ranked = rgb[np.argsort(-counts, kind="stable")]
    rest = Image.fromarray(ranked[None, _EXACT:]).quantize(_CLEAR - _EXACT).getpalette() or []
    palette = np.vstack([ranked[:_EXACT], np.array(rest, np.uint8).reshape(-1, 3)])[:_CLEAR]
    shades = palette.astype(np.int32)
    nearest = ((shades**2).sum(axis=1) - 2 * rgb.astype(np.int32) @ shades.T).argmin(axis=1)
    return palette, nearest[which]


def write_mp4(path: Path, size: tuple[int, int], frames: Iterable[Frame]) -> None:
    """Writes H.264 in the form that slide programs play, which needs sides of even length."""
    options = (
        f"-y -loglevel error -f rawvideo -pix_fmt bgra -s {size[0]}x{size[1]} "
        f"-r {FRAMES_A_SECOND} -i - -vf crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0,"
        "scale=out_color_matrix=bt709 -colorspace bt709 -color_primaries bt709 -color_trc bt709 "
        "-c:v libx264 -preset veryfast -crf 16 -pix_fmt yuv420p -movflags +faststart -f mp4"
    )
    command = [ffmpeg(), *options.split(), f"file:{path}"]
    with tempfile.TemporaryFile() as log:
        # In a session of its own, Ctrl-C reaches only qviz, which then tidies up.
        encoder = subprocess.Popen(
            command, stdin=subprocess.PIPE, stderr=log, start_new_session=True
        )
        assert encoder.stdin is not None
        try:
            with suppress(BrokenPipeError), encoder.stdin as pipe:
                for frame in frames:
                    pipe.write(frame.astype("<u4").tobytes())
        except BaseException:
            encoder.kill()
            raise
        finally:
            encoder.wait()
        if encoder.returncode:
            log.seek(0)
            said = log.read().decode(errors="replace").strip().partition("\n")[0]
            raise ModelError(f"ffmpeg could not write the film: {said or 'it gave no reason'}")
