# A controller, two switches and three devices. The switches are IO devices too.
duration: 319.349s
nodes:
  plc:
    type: controller
    switching: &built-in { delay: 5.796us, deviation: 0.046us }
  switch-1:
    type: switch
    cycle: 128ms
    switching: { delay: 4.689us, deviation: 0.096us }
  switch-2:
    type: switch
    cycle: 128ms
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
