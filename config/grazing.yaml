# True low grazing. A valid beam at 1° needs 24,558 wavelengths of surface: a quarter of a million unknowns.
realizations: 2
boundary: neumann
surface:
  length: auto
  rms_height: [0.05, 0.1, 0.2]
  correlation_length: 1.6
incident:
  grazing_angle: [1, 2, 5, 10]
series:
  terms: 12
methods: [series, vector_shanks_1, forward_backward]
eigenvalues: {count: 1, dilating_limit: 4}
numerics: {accuracy: 1e-7}
