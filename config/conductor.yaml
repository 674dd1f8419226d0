# Light or radar on a very rough perfect conductor, with both received polarisations over the whole sky.
realizations: 16
boundary: conductor
polarisation: h
surface:
  length: 20
  width: 20
  rms_height: 0.5
  correlation_length: 1
incident:
  grazing_angle: [70, 90]
series:
  terms: 10
methods: [series, vector_shanks_1, forward_backward_gmres]
cross_section:
  scattering_angle: {start: 2, stop: 178, step: 2}
  transverse_angle: {start: -88, stop: 88, step: 2}
eigenvalues: {count: 1, dilating_limit: 1}
numerics: {accuracy: 1e-5}
