# How the divergence boundary moves with the length of the surface.
realizations: 8
boundary: neumann
surface:
  length: {start: 64, stop: 4096, count: 4, spacing: log}
  rms_height: [0.1, 0.15, 0.25, 0.4, 0.6, 1, 1.5]
  correlation_length: 1.6
incident:
  grazing_angle: 30
series:
  terms: 12
methods: [series]
eigenvalues: {count: 1, dilating_limit: 1}
numerics: {accuracy: 1e-7}
