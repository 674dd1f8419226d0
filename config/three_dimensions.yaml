# Surfaces z = h(x, y). Cost grows as the square of the area, so these are small, and the rougher ones
# are flagged for the energy that leaks past their edges.
realizations: 8
boundary: [neumann, dirichlet]
surface:
  length: 10
  width: 5
  rms_height: [0.1, 0.25, 0.5, 0.8]
  correlation_length: [0.7, 1.2]
  correlation_length_across: 2.5
incident:
  grazing_angle: [60, 90]
series:
  terms: 15
methods: [series, scalar_shanks_1, vector_shanks_1, gmres]
numerics: {accuracy: 1e-4}
