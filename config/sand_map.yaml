# Where the series converges on height maps of a sandy seabed. Lengths are in wavelengths.
compute: [spectrum, histories]
realizations: 4
material:
  sand: {density: 1.9, sound_speed: 1.15, attenuation: 0.8}
surface:
  length: 12
  width: 10
  rms_height: [0.05, 0.15, 0.3]
  correlation_length: 1
incident:
  grazing_angle: 80
series: {terms: 20}
methods: [series, vector_shanks_1, vector_epsilon_8, forward_backward_gmres]
eigenvalues: {count: 1, dilating_limit: 1}
numerics: {accuracy: 1e-5}
