# A grid fine enough for a smooth boundary: 120 cells of 16 realizations.
realizations: 16
boundary: neumann
surface:
  length: 128
  rms_height: {start: 0.35, stop: 2, count: 12}
  correlation_length: {start: 1.25, stop: 3.5, count: 10}
incident:
  grazing_angle: 30
methods: [series, vector_epsilon_8, gmres]
eigenvalues: {count: 1, dilating_limit: 1}
numerics: {accuracy: 1e-8}
