# Where the series converges on height maps of moist soil. Lengths are in wavelengths.
compute: [spectrum, histories]
realizations: 4
polarisation: v
material:
  soil: {permittivity: 9+2.5j}
surface:
  length: 8
  width: 6
  rms_height: [0.05, 0.15, 0.3]
  correlation_length: 1
incident:
  grazing_angle: 80
series: {terms: 20}
methods: [series, vector_shanks_1, vector_epsilon_8, forward_backward_gmres]
eigenvalues: {count: 1, dilating_limit: 1}
# The spectral radius needs 3.2 points in each wavelength of the soil, which is more than a cross-section does.
numerics: {accuracy: 1e-5, points_per_wavelength: 10}
