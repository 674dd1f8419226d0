# Where each approximate model, and the series after a term or two, gives the backscatter of moist soil within 1 dB.
# The surfaces are profiles, and the figure is figures/validity.png.
compute: [histories, cross_sections]
boundary: [hh, vv]
material:
  soil: {permittivity: 9+2.5j}
surface:
  length: 64
  rms_height: [0.02, 0.05, 0.1, 0.2, 0.3]
  correlation_length: 1
  spectrum: exponential
  rescale: false
incident:
  grazing_angle: [30, 40, 50, 60, 70]
series: {terms: 4}
methods: [series, forward_backward_gmres]
adaptive: {precision_db: 0.75, max_realizations: 64}
