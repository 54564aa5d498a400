"""The frames of videos, and the two descriptors that the paper takes from images."""

from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]

SIFT_WIDTH = 128
# The paper's images have at most 500 pixels a side, and 418 local descriptors on average.
LONGEST_SIDE = 500
MOST_KEYPOINTS = 418
ZONES_A_SIDE = 3
LEVELS = 3


def frames(video: Path, seconds_apart: float) -> Iterator[Bytes]:
    """Yield BGR frames, evenly spaced. A file that is not video has none."""
    capture = cv2.VideoCapture(str(video.resolve()), cv2.CAP_FFMPEG)
    step = max(1, round(capture.get(cv2.CAP_PROP_FPS) * seconds_apart))
    number = 0
    while capture.grab():
        if number % step == 0 and (frame := capture.retrieve()[1]) is not None:
            if (scale := LONGEST_SIDE / max(frame.shape)) < 1:
                frame = cv2.resize(frame, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
            yield np.asarray(frame, np.uint8)
        number += 1
    capture.release()


def sift(frame: Bytes) -> Bytes:
    """Return a row of 128 bytes for each keypoint. OpenCV's floats are whole numbers to 255."""
    _, rows = cv2.SIFT.create(MOST_KEYPOINTS).detectAndCompute(frame, None)
    return np.empty((0, SIFT_WIDTH), np.uint8) if rows is None else np.asarray(rows, np.uint8)


def zoned_histogram(frame: Bytes) -> Bytes:
    """Return one row of 243 bytes: for 3x3 zones, the shares of 3x3x3 RGB bins, out of 255."""
    blue, green, red = np.moveaxis(frame.astype(np.uint16) * LEVELS // 256, -1, 0)
    bins = (red * LEVELS + green) * LEVELS + blue
    shares = [
        np.bincount(zone.ravel(), minlength=LEVELS**3) / max(1, zone.size)
        for band in np.array_split(bins, ZONES_A_SIDE, axis=0)
        for zone in np.array_split(band, ZONES_A_SIDE, axis=1)
    ]
    return np.asarray(np.rint(np.concatenate(shares) * 255), np.uint8)[np.newaxis]
