# gwdetchar, which the survey's parts are compared with. It would change how GWpy reads frames, so it is kept apart.
channels: [conda-forge]
dependencies:
  - gwdetchar=2.3
