# An L-band radar over bare soil, dry and moist. The wave enters the ground, so each node has two unknowns.
realizations: 4
frequency: 1.25GHz
boundary: [vv, hh]
material:
  dry: {permittivity: 4+1j}
  moist: {permittivity: 12+2.5j}
surface:
  length: [6m, 12m, 24m]
  rms_height: [1cm, 4cm, 10cm]
  correlation_length: 30cm
incident:
  grazing_angle: [35, 50, 70]
methods: [series, vector_epsilon_8, gmres, forward_backward, forward_backward_gmres]
cross_section:
  scattering_angle: {start: 2, stop: 178, step: 2}
eigenvalues: {count: 1, dilating_limit: 1}
numerics: {accuracy: 1e-7}
