# A line source between a rough ground and a rough ceiling. The gaps avoid whole numbers of half wavelengths, at which
# a flat duct has a mode at cut-off.
realizations: 4
surface:
  length: 48
  patch_length: 48
  rms_height: [0.03, 0.1]
  correlation_length: 2
scene:
  gap: [1.3, 2.3, 4.3]
incident:
  source_height: [0.3, 0.6]
series:
  terms: 60
methods: [series, vector_shanks_6, vector_epsilon_8, deflated, gmres, forward_backward, forward_backward_gmres]
eigenvalues: {count: 1, dilating_limit: 16}
numerics: {accuracy: 1e-8}
