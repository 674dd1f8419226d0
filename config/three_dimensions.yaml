# Sound over surfaces z = h(x, y), whose ridges lie across its path.
realizations: 4
boundary: [neumann, dirichlet]
surface:
  length: 24
  width: 24
  rms_height: [0.15, 0.35, 0.7]
  correlation_length: 0.8
  correlation_length_across: 2.5
incident:
  grazing_angle: [60, 90]
series:
  terms: 12
methods: [series, vector_shanks_1, gmres]
cross_section:
  scattering_angle: {start: 4, stop: 176, step: 4}
eigenvalues: {count: 1, dilating_limit: 1}
numerics: {accuracy: 1e-5}
