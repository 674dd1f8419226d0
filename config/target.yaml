# A circular target above rough ground, lit by a beam.
realizations: 8
surface:
  length: 64
  rms_height: [0.1, 0.3]
  correlation_length: 2
scene:
  circle_radius: [0.1, 0.3, 1, 2]
  circle_height: 4
incident:
  grazing_angle: [30, 60, 90]
methods: [series, vector_shanks_6, vector_epsilon_8, deflated, gmres, forward_backward, forward_backward_gmres]
eigenvalues: {count: 2}
numerics: {accuracy: 1e-8}
