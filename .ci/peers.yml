# The programs that users come from or hand results to, which Debian lacks. The system tests compare with them.
channels: [conda-forge]
dependencies:
  - gwpy=4.0
  - python-lalframe
  - obspy
  - pyarrow
  - zarr=3
  - control
  - finesse=3.0
  - pyroomacoustics
  - htcondor-utils
