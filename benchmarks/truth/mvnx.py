"""The U-Limb MVNX files, and what MVN itself wrote in them."""

import gzip
import re

import numpy as np

from benchmarks.support.real_data import real

# The peak distance from the pelvis to the left and the right hand, from the data's README.
PEAKS_M = {"H01_T07_L1": (0.625, 0.307), "P04_T07_L1": (0.542, 0.257), "P04_T11_L1": (0.658, 0.286)}


def mvnx_file(case):
    return real(f"ulimb-stroke-mvnx/{case}/{case}.mvnx.gz")


def mvnx_text(case):
    return gzip.decompress(mvnx_file(case).read_bytes()).decode()


def own_angles_deg(case, joint, time_s):
    """MVN's abduction, rotation and flexion of a joint, at the given times."""
    text = mvnx_text(case)
    at = 3 * re.findall(r'<joint label="(\w+)"', text).index(joint)
    rows = [row.split()[at : at + 3] for row in re.findall("<jointAngle>(.*?)<", text)]
    frames_s = np.arange(len(rows)) / 60
    return [np.interp(time_s, frames_s, column) for column in np.array(rows, float).T]
