# The official NDS client, which the system tests run beside ours. It has an environment of its own, as that solves quickly.
channels: [conda-forge]
dependencies:
  - python-nds2-client=0.16
  - numpy
