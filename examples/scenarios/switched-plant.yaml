# A controller, two switches and three devices. The switches are IO devices too.
# The delays, the duration and the intervals below are published measurements. The phases and frame sizes are guesses.
duration: 319.349s
nodes:
  plc:
    type: controller
    switching: &built-in { delay: 5.796us, deviation: 0.046us }
  switch-1:
    type: switch
    cycle: 128ms
    jitter: { type: normal, mean: 128.740ms, deviation: 17.2us }
    switching: { delay: 4.689us, deviation: 0.096us }
  switch-2:
    type: switch
    cycle: 128ms
    jitter: { type: normal, mean: 127.991ms, deviation: 5.3us }
    switching: { delay: 8.508us, deviation: 0.294us }
  device-1: { type: device, cycle: 2ms, switching: *built-in }
  device-2: { type: device, cycle: 2ms, switching: *built-in }
  device-3: { type: device, cycle: 2ms, switching: *built-in }
links:
  - between: [plc, switch-1]
  - between: [switch-1, device-1]
  - between: [switch-1, switch-2]
  - between: [switch-2, device-2]
  - between: [switch-2, device-3]
# What else was measured on the controller's link.
traffic:
  - { protocol: lldp, from: plc, to: switch-1, every: 414.269ms, deviation: 10.958ms, phase: 200ms }
  - { protocol: lldp, from: switch-1, to: plc, every: 2524.466ms, deviation: 26.949ms, phase: 1200ms }
  - { protocol: lldp, from: device-1, to: plc, every: 1189.247ms, deviation: 18.586ms, phase: 600ms }
  - { protocol: stp, from: switch-1, every: 999.439ms, deviation: 17.030ms, phase: 500ms }
  - { protocol: dcp, from: switch-2, every: 59.996s, phase: 30s }
  - { protocol: arp, from: switch-2, every: 59.996s, phase: 31s }
